"use client";

import { useState } from "react";
import type { Caller } from "@/lib/shared/protocol/caller.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { useTranslator } from "../provider/language.tsx";
import { ActionForm, Field } from "../ui/action-form.tsx";
import { InLanguage } from "../ui/in-language.tsx";
import { PageLayout } from "../ui/page-layout.tsx";
import { NewPasswordField } from "./account-fields.tsx";

export function OwnAccountPage({ caller }: { caller: Caller }) {
  return (
    <InLanguage own>
      <OwnAccount caller={caller} />
    </InLanguage>
  );
}

function OwnAccount({ caller }: { caller: Caller }) {
  const t = useTranslator();
  const { api } = useDialboard();
  const [changes, setChanges] = useState(0);
  const [done, setDone] = useState(false);

  async function changePassword(fields: Record<string, string>) {
    setDone(false);
    await api.changePassword(fields);
    setChanges(changes + 1);
    setDone(true);
  }
  return (
    <PageLayout
      title={t("account")}
      description={t("account.about", { email: caller.email, role: caller.role })}
    >
      <section className="mt-4 max-w-sm space-y-4">
        <h2 className="font-semibold text-lg">{t("signIn.password")}</h2>
        {caller.sso ? (
          <p className="text-muted">{t("account.sso")}</p>
        ) : (
          <ActionForm key={changes} submit={t("account.changePassword")} action={changePassword}>
            <Field
              name="currentPassword"
              label={t("account.currentPassword")}
              type="password"
              autoComplete="current-password"
            />
            <NewPasswordField name="newPassword" label={t("account.newPassword")} />
          </ActionForm>
        )}
        <p role="status" className="text-good text-sm">
          {done && t("account.passwordChanged")}
        </p>
      </section>
    </PageLayout>
  );
}
