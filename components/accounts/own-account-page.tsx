"use client";

import { useState } from "react";
import type { Caller } from "@/lib/protocol/replies.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { ActionForm, Field } from "../ui/action-form.tsx";
import { PageLayout } from "../ui/page-layout.tsx";
import { NewPasswordField } from "./account-fields.tsx";

export function OwnAccountPage({ caller }: { caller: Caller }) {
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
      title="Your account"
      description={`Signed in as ${caller.email}, with the role ${caller.role}.`}
    >
      <section className="mt-4 max-w-sm space-y-4">
        <h2 className="font-semibold text-lg">Password</h2>
        {caller.sso ? (
          <p className="text-muted">You use single sign-on, so you have no password here.</p>
        ) : (
          <ActionForm key={changes} submit="Change password" action={changePassword}>
            <Field
              name="currentPassword"
              label="Current password"
              type="password"
              autoComplete="current-password"
            />
            <NewPasswordField name="newPassword" label="New password" />
          </ActionForm>
        )}
        <p role="status" className="text-good text-sm">
          {done && "Your password has been changed, and your other sessions have ended."}
        </p>
      </section>
    </PageLayout>
  );
}
