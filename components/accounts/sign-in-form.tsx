"use client";

import { useDialboard } from "../provider/dialboard-provider.tsx";
import { useTranslator } from "../provider/language.tsx";
import { ActionForm, Field } from "../ui/action-form.tsx";

interface SignInProps {
  /** Fills in the email and makes it read-only, for signing in again. */
  email?: string | undefined;
  /** The path to load after signing in, or a callback to run instead. */
  onDone: string | (() => void);
}

export function SignInForm({ email, onDone }: SignInProps) {
  const t = useTranslator();
  const { api, href } = useDialboard();
  async function signIn(fields: Record<string, string>) {
    await api.signIn(fields);
    if (typeof onDone === "string") location.assign(href(onDone));
    else onDone();
  }
  return (
    <ActionForm submit={t("signIn")} action={signIn}>
      <Field
        name="email"
        label={t("signIn.email")}
        type="email"
        autoComplete="username"
        defaultValue={email}
        readOnly={email !== undefined}
      />
      <Field
        name="password"
        label={t("signIn.password")}
        type="password"
        autoComplete="current-password"
      />
    </ActionForm>
  );
}
