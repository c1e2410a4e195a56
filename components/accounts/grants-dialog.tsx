import { useState } from "react";
import type { AccountInfo } from "@/lib/shared/protocol/replies.ts";
import { count } from "@/lib/shared/text/format-text.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { ActionForm } from "../ui/action-form.tsx";
import { Dialog, WIDE_DIALOG } from "../ui/dialog.tsx";
import { GrantsEditor } from "./grants-editor.tsx";

interface GrantsDialogProps {
  account: AccountInfo;
  onChanged(message: string): Promise<void>;
  onClose(): void;
}

export function GrantsDialog({
  account: { id, email, role, sso, grants: initial = [] },
  onChanged,
  onClose,
}: GrantsDialogProps) {
  const { api } = useDialboard();
  const [grants, setGrants] = useState(initial);
  async function save() {
    await api.changeAccount(id, { grants });
    await onChanged(`${email} now has ${count(grants.length, "grant")}.`);
    onClose();
  }
  return (
    <Dialog title={`Grants of ${email}`} className={WIDE_DIALOG} onClose={onClose}>
      <p className="text-muted">
        {`These add to the role ${role}. A grant for a group also covers the groups and owners inside it.`}
        {sso && " If grants come from the provider, its next sign-in undoes this."}
      </p>
      <ActionForm submit="Save grants" action={save}>
        <GrantsEditor grants={grants} onChange={setGrants} />
      </ActionForm>
    </Dialog>
  );
}
