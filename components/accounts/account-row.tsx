import { useState } from "react";
import type { AccountInfo } from "@/lib/shared/protocol/replies.ts";
import { titleFromName } from "@/lib/shared/text/format-text.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { ActionForm } from "../ui/action-form.tsx";
import { Badge } from "../ui/badge.tsx";
import { Button } from "../ui/button.tsx";
import { ConfirmDialog } from "../ui/confirm-dialog.tsx";
import { Dialog } from "../ui/dialog.tsx";
import { NewPasswordField } from "./account-fields.tsx";
import { GrantList } from "./grant-list.tsx";
import { GrantsDialog } from "./grants-dialog.tsx";
import { RoleDialog } from "./role-dialog.tsx";

interface AccountRowProps {
  account: AccountInfo;
  isSelf: boolean;
  /** Runs a change. `work` resolves to the success message. */
  run(work: () => Promise<string>): void;
  onChanged(message: string): Promise<void>;
}

export function AccountRow({ account, isSelf, run, onChanged }: AccountRowProps) {
  const { api, href } = useDialboard();
  const { id, name, email, role, disabled, sso } = account;
  const [dialog, setDialog] = useState<"role" | "grants" | "password" | "remove">();
  const close = () => setDialog(undefined);
  const toggle = () =>
    run(() =>
      api
        .changeAccount(id, { disabled: !disabled })
        .then(() => `${email} is now ${disabled ? "enabled" : "disabled"}.`),
    );

  return (
    <tr>
      <th scope="row" className="wrap-anywhere">
        <span className="flex flex-wrap items-center gap-2">
          <span className="font-medium">{name}</span>
          {isSelf && <Badge tone="accent">You</Badge>}
          {sso && <Badge>Single sign-on</Badge>}
          {disabled && <Badge tone="warn">Disabled</Badge>}
        </span>
        <span className="text-muted text-sm">{email}</span>
      </th>
      <td>
        {titleFromName(role)}
        <GrantList holder={account} />
      </td>
      <td>
        <div className="flex flex-wrap gap-0.5 max-md:-ms-2 md:justify-end">
          <Button small variant="quiet" onClick={() => setDialog("role")}>
            Change role
          </Button>
          <Button small variant="quiet" onClick={() => setDialog("grants")}>
            Grants
          </Button>
          <Button small variant="quiet" disabled={sso} onClick={() => setDialog("password")}>
            Reset password
          </Button>
          <Button small variant="quiet" className="md:w-16" onClick={toggle}>
            {disabled ? "Enable" : "Disable"}
          </Button>
          <Button small variant="quiet" onClick={() => setDialog("remove")}>
            Remove
          </Button>
        </div>
        {dialog === "role" && (
          <RoleDialog account={account} onChanged={onChanged} onClose={close} />
        )}
        {dialog === "grants" && (
          <GrantsDialog account={account} onChanged={onChanged} onClose={close} />
        )}
        {dialog === "password" && (
          <Dialog title={`Reset the password of ${email}`} onClose={close}>
            <p className="text-muted">This signs the account out everywhere.</p>
            <ActionForm
              submit="Set password"
              action={async ({ password = "" }) => {
                await api.changeAccount(id, { password });
                if (isSelf) return location.assign(href("/sign-in"));
                await onChanged(`${email} has a new password.`);
                close();
              }}
            >
              <NewPasswordField label="New password" />
            </ActionForm>
          </Dialog>
        )}
        {dialog === "remove" && (
          <ConfirmDialog
            danger
            title={`Remove ${email}?`}
            confirm="Remove account"
            onClose={close}
            onConfirm={() => run(() => api.removeAccount(id).then(() => `Removed ${email}.`))}
          >
            <p className="text-muted">
              Its sessions and tokens stop working, and its preferences and their history are
              erased. This can't be undone. To keep the account, disable it instead.
            </p>
          </ConfirmDialog>
        )}
      </td>
    </tr>
  );
}
