"use client";

import type { ReactNode } from "react";
import type { Caller } from "@/lib/shared/protocol/caller.ts";
import { useTranslator } from "../provider/language.tsx";
import { Brand } from "../ui/brand.tsx";
import { MessagePage } from "../ui/message-page.tsx";

export function ForbiddenPage() {
  const t = useTranslator();
  return <MessagePage title={t("page.forbidden")}>{t("page.forbiddenAbout")}</MessagePage>;
}

/** For a host that has no `signInUrl`. */
export function SignedOutPage() {
  const t = useTranslator();
  return <MessagePage title={t("page.signedOut")}>{t("page.signedOutAbout")}</MessagePage>;
}

/** For somebody who is signed in, and has followed another person's preference link. */
export function LinkRefusedPage({ caller }: { caller: Caller }) {
  const t = useTranslator();
  const name = caller.email ?? caller.name;
  return <MessagePage title={t("link.refused")}>{t("link.refusedAbout", { name })}</MessagePage>;
}

export function NotFoundPage() {
  const t = useTranslator();
  return <MessagePage title={t("page.notFound")}>{t("page.notFoundAbout")}</MessagePage>;
}

export function WrongAddressPage({ reason }: { reason: string }) {
  const t = useTranslator();
  return <MessagePage title={t("page.wrongAddress")}>{t.isEnglish && reason}</MessagePage>;
}

export function FailedPage() {
  const t = useTranslator();
  return <MessagePage title={t("page.failed")}>{t("page.failedAbout")}</MessagePage>;
}

/** The layout around an error that has no sidebar. */
export function ErrorLayout({ children }: { children: ReactNode }) {
  return (
    <main>
      <div className="flex justify-center px-5 pt-8">
        <Brand />
      </div>
      {children}
    </main>
  );
}
