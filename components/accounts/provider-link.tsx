"use client";

import { useDialboard } from "../provider/dialboard-provider.tsx";
import { useTranslator } from "../provider/language.tsx";

/** Single sign-on, above the form for accounts with a password. */
export function ProviderLink({ name, next }: { name: string; next: string }) {
  const t = useTranslator();
  const { api } = useDialboard();
  return (
    <>
      <a
        href={api.urls.singleSignOn(next)}
        className="flex min-h-8 items-center justify-center rounded-md border border-edge bg-raised px-3 font-medium hover:bg-hover"
      >
        {t("signIn.with", { provider: name })}
      </a>
      <p className="flex items-center gap-3 text-muted text-sm before:h-0 before:flex-1 before:border-inherit before:border-t after:border-inherit after:h-0 after:flex-1 after:border-t">
        {t("signIn.orPassword")}
      </p>
    </>
  );
}
