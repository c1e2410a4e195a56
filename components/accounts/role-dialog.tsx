import { useState } from "react";
import type { AccountInfo } from "@/lib/shared/protocol/replies.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { ActionForm } from "../ui/action-form.tsx";
import { Dialog } from "../ui/dialog.tsx";
import { RoleField } from "./account-fields.tsx";
import { ReachSummary } from "./reach-summary.tsx";

interface RoleDialogProps {
  account: AccountInfo;
  onChanged(message: string): Promise<void>;
  onClose(): void;
}

export function RoleDialog({ account, onChanged, onClose }: RoleDialogProps) {
  const { api } = useDialboard();
  const [role, setRole] = useState(account.role);

  async function save() {
    await api.changeAccount(account.id, { role });
    await onChanged(`${account.email} now has the role ${role}.`);
    onClose();
  }
  return (
    <Dialog title={`Change the role of ${account.email}`} onClose={onClose}>
      {account.sso && (
        <p className="text-muted">If roles come from the provider, its next sign-in undoes this.</p>
      )}
      <ActionForm submit="Set role" action={save}>
        <RoleField value={role} onChange={setRole} />
        <ReachSummary role={role} grants={account.grants ?? []} onRole={setRole} />
      </ActionForm>
    </Dialog>
  );
}
