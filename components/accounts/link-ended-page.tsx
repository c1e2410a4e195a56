"use client";

import { useTranslator } from "../provider/language.tsx";
import { SignedOutLayout } from "../ui/signed-out-layout.tsx";

export function LinkEndedPage() {
  const t = useTranslator();
  return (
    <SignedOutLayout title={t("link.expired")}>
      <p className="text-muted">{t("link.about")}</p>
    </SignedOutLayout>
  );
}
