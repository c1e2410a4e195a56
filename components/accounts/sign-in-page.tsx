"use client";

import type { SsoFailure } from "@/lib/shared/protocol/sso-failures.ts";
import { useTranslator } from "../provider/language.tsx";
import { Notice } from "../ui/notice.tsx";
import { SignedOutLayout } from "../ui/signed-out-layout.tsx";
import { ProviderLink } from "./provider-link.tsx";
import { SignInForm } from "./sign-in-form.tsx";

interface SignInPageProps {
  /** The path to open afterwards. */
  next: string;
  /** The name of the single sign-on provider, if there is one. */
  provider: string | null;
  /** Why the last single sign-on failed. */
  failure: SsoFailure | undefined;
  needsAdmin: boolean;
}

export function SignInPage({ next, provider, failure, needsAdmin }: SignInPageProps) {
  const t = useTranslator();
  return (
    <SignedOutLayout title={t("signIn.welcome")}>
      {needsAdmin && <Notice tone="info">{t("signIn.noAdmin")}</Notice>}
      {failure && (
        <Notice tone="danger" role="alert">
          {t(`sso.${failure}`)}
        </Notice>
      )}
      {provider && <ProviderLink name={provider} next={next} />}
      <SignInForm onDone={next} />
    </SignedOutLayout>
  );
}
