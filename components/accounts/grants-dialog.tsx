import { useState } from "react";
import type { AccountInfo } from "@/lib/shared/protocol/replies.ts";
import type { Role } from "@/lib/shared/protocol/roles.ts";
import { count } from "@/lib/shared/text/format-text.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { ActionForm } from "../ui/action-form.tsx";
import { Dialog, WIDE_DIALOG } from "../ui/dialog.tsx";
import { RoleField } from "./account-fields.tsx";
import { GrantsEditor } from "./grants-editor.tsx";
import { ReachSummary } from "./reach-summary.tsx";
import { useGrantDrafts } from "./use-grant-drafts.ts";

interface GrantsDialogProps {
  account: AccountInfo;
  onChanged(message: string): Promise<void>;
  onClose(): void;
}

export function GrantsDialog({ account, onChanged, onClose }: GrantsDialogProps) {
  const { api } = useDialboard();
  const grants = useGrantDrafts(account.grants);
  // Sent only if it was chosen here, so that saving grants never undoes another admin's change of role.
  const [chosenRole, setChosenRole] = useState<Role>();
  const role = chosenRole ?? account.role;

  async function save() {
    const saved = await api.changeAccount(account.id, {
      role: chosenRole,
      grants: grants.submit(),
    });
    const amount = count(saved.grants?.length ?? 0, "grant");
    await onChanged(`${saved.email} now has the role ${saved.role} and ${amount}.`);
    onClose();
  }
  return (
    <Dialog title={`Grants of ${account.email}`} className={WIDE_DIALOG} onClose={onClose}>
      {account.sso && (
        <p className="text-muted">
          If roles or grants come from the provider, its next sign-in undoes this.
        </p>
      )}
      <ActionForm submit="Save grants" action={save}>
        <RoleField value={role} onChange={setChosenRole} />
        <GrantsEditor grants={grants} />
        <ReachSummary
          role={role}
          grants={grants.complete}
          unfinished={grants.unfinished}
          onRole={setChosenRole}
        />
      </ActionForm>
    </Dialog>
  );
}
