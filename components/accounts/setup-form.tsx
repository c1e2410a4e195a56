"use client";

import { useDialboard } from "../provider/dialboard-provider.tsx";
import { ActionForm } from "../ui/action-form.tsx";
import { NewAccountFields } from "./account-fields.tsx";

export function SetupForm({ token }: { token: string }) {
  const { api, href } = useDialboard();
  async function create(fields: Record<string, string>) {
    await api.createFirstAdmin({ ...fields, token });
    location.replace(href("/"));
  }
  return (
    <ActionForm submit="Create admin" action={create}>
      <NewAccountFields />
    </ActionForm>
  );
}
