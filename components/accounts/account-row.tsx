import { useState } from "react";
import { api } from "@/lib/client/api-client.ts";
import type { AccountInfo } from "@/lib/model/replies.ts";
import { ROLES } from "@/lib/model/roles.ts";
import { titleFromName } from "@/lib/model/words.ts";
import { ActionForm } from "../ui/action-form.tsx";
import { Badge } from "../ui/badge.tsx";
import { Button } from "../ui/button.tsx";
import { ConfirmDialog } from "../ui/confirm-dialog.tsx";
import { Dialog } from "../ui/dialog.tsx";
import { NewPasswordField } from "./account-fields.tsx";

interface AccountRowProps {
  account: AccountInfo;
  isSelf: boolean;
  /** Runs a change, which resolves to the words for what it did. */
  run(work: () => Promise<string>): void;
  onChanged(message: string): Promise<void>;
}

export function AccountRow({ account, isSelf, run, onChanged }: AccountRowProps) {
  const { id, name, email, role, disabled } = account;
  const [dialog, setDialog] = useState<"password" | "remove">();
  const close = () => setDialog(undefined);
  const change = (fields: { role: string } | { disabled: boolean }, done: string) =>
    run(() => api.changeAccount(id, fields).then(() => `${email} is now ${done}.`));

  return (
    <tr>
      <th scope="row" className="wrap-anywhere">
        <span className="flex flex-wrap items-center gap-2">
          <span className="font-medium">{name}</span>
          {isSelf && <Badge tone="accent">You</Badge>}
          {disabled && <Badge tone="warn">Disabled</Badge>}
        </span>
        <span className="text-muted text-sm">{email}</span>
      </th>
      <td>
        <select
          aria-label={`Role of ${email}`}
          className="control w-32"
          value={role}
          onChange={({ target }) => change({ role: target.value }, `in the role ${target.value}`)}
        >
          {ROLES.map((option) => (
            <option key={option} value={option}>
              {titleFromName(option)}
            </option>
          ))}
        </select>
      </td>
      <td>
        <div className="flex flex-wrap gap-0.5 md:justify-end">
          <Button small look="quiet" onClick={() => setDialog("password")}>
            Reset password
          </Button>
          <Button
            small
            look="quiet"
            className="md:w-16"
            onClick={() => change({ disabled: !disabled }, disabled ? "enabled" : "disabled")}
          >
            {disabled ? "Enable" : "Disable"}
          </Button>
          <Button small look="quiet" onClick={() => setDialog("remove")}>
            Remove
          </Button>
        </div>
        {dialog === "password" && (
          <Dialog title={`Reset the password of ${email}`} onClose={close}>
            <p className="text-muted">This signs the account out everywhere.</p>
            <ActionForm
              submit="Set password"
              action={async ({ password = "" }) => {
                await api.changeAccount(id, { password });
                if (isSelf) return location.assign("/sign-in");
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
              Its sessions and tokens stop working, and this can't be undone. To keep the account,
              disable it instead.
            </p>
          </ConfirmDialog>
        )}
      </td>
    </tr>
  );
}
