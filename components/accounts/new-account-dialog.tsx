import { useState } from "react";
import type { Role } from "@/lib/shared/protocol/roles.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { ActionForm } from "../ui/action-form.tsx";
import { Dialog, WIDE_DIALOG } from "../ui/dialog.tsx";
import { NewAccountFields, RoleField } from "./account-fields.tsx";
import { GrantsEditor } from "./grants-editor.tsx";
import { ReachSummary } from "./reach-summary.tsx";
import { useGrantDrafts } from "./use-grant-drafts.ts";

interface NewAccountProps {
  onAdded(message: string): Promise<void>;
  onClose(): void;
}

export function NewAccountDialog({ onAdded, onClose }: NewAccountProps) {
  const { api } = useDialboard();
  const [role, setRole] = useState<Role>("member");
  const grants = useGrantDrafts();

  async function add(fields: Record<string, string>) {
    const { email } = await api.addAccount({ ...fields, grants: grants.submit() });
    await onAdded(`Added ${email}.`);
    onClose();
  }
  return (
    <Dialog title="Add an account" className={WIDE_DIALOG} onClose={onClose}>
      <ActionForm submit="Add" action={add}>
        <div className="grid gap-4 sm:grid-cols-2">
          <NewAccountFields />
          <RoleField value={role} onChange={setRole} />
        </div>
        <GrantsEditor grants={grants} />
        <ReachSummary
          role={role}
          grants={grants.complete}
          unfinished={grants.unfinished}
          onRole={setRole}
        />
      </ActionForm>
    </Dialog>
  );
}
