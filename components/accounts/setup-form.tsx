"use client";

import { api } from "@/lib/pages/api-client.ts";
import { ActionForm } from "../ui/action-form.tsx";
import { NewAccountFields } from "./account-fields.tsx";

export function SetupForm({ token }: { token: string }) {
  async function create(fields: Record<string, string>) {
    await api.createFirstAdmin({ ...fields, token });
    location.replace("/");
  }
  return (
    <ActionForm submit="Create admin" action={create}>
      <NewAccountFields />
    </ActionForm>
  );
}
