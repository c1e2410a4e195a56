import { Check, Copy } from "lucide-react";
import { useState } from "react";
import type { Grant } from "@/lib/shared/protocol/roles.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { ActionForm, Field } from "../ui/action-form.tsx";
import { Button } from "../ui/button.tsx";
import { Dialog } from "../ui/dialog.tsx";
import { RoleField } from "./account-fields.tsx";
import { GrantsEditor } from "./grants-editor.tsx";

const LIFETIMES = [
  ["7", "In 7 days"],
  ["30", "In 30 days"],
  ["90", "In 90 days"],
  ["365", "In a year"],
  ["", "Never"],
] as const;

interface NewTokenProps {
  /** False if the host signs people in. */
  hasAccounts: boolean;
  onCreated(): void;
  onClose(): void;
}

export function NewTokenDialog({ hasAccounts, onCreated, onClose }: NewTokenProps) {
  const { api } = useDialboard();
  const [token, setToken] = useState<string>();
  const [grants, setGrants] = useState<Grant[]>([]);

  async function create({ days, secrets, registries, ...fields }: Record<string, string>) {
    const expiresAt = days && new Date(Date.now() + Number(days) * 86_400_000).toISOString();
    setToken(
      (
        await api.createToken({
          ...fields,
          expiresAt,
          grants,
          readSecrets: secrets === "yes",
          registries: registries?.split(/[\s,]+/).filter(Boolean),
        })
      ).token,
    );
    onCreated();
  }
  return (
    <Dialog title={token ? "Copy the token now" : "New token"} onClose={onClose}>
      {token ? (
        <ShownOnce token={token} onClose={onClose} />
      ) : (
        <ActionForm submit="Create token" action={create}>
          <Field
            name="name"
            label="Name"
            autoComplete="off"
            help="What will use it, such as “Deploy script”."
          />
          <RoleField initial="viewer" />
          <GrantsEditor grants={grants} onChange={setGrants} />
          <div className="grid gap-4 sm:grid-cols-2">
            <Field
              name="secrets"
              label="Secrets"
              options={[
                ["", "Can't read them"],
                ["yes", "Can read them"],
              ]}
            />
            <Field name="days" label="Expires" options={LIFETIMES} defaultValue="90" />
          </div>
          <Field
            name="registries"
            label="Registries (optional)"
            autoComplete="off"
            help="Names, such as “global, user”. The token then reaches only these."
          />
          {hasAccounts && (
            <Field
              name="user"
              label="Acts as (optional)"
              type="email"
              autoComplete="off"
              help="An account's email. The token never has more rights than that account."
            />
          )}
        </ActionForm>
      )}
    </Dialog>
  );
}

function ShownOnce({ token, onClose }: { token: string; onClose(): void }) {
  const [copied, setCopied] = useState(false);
  return (
    <>
      <p className="text-muted">Only its hash is stored, so it can't be shown again.</p>
      <input
        ref={(input) => input?.select()}
        readOnly
        aria-label="Token"
        className="control font-mono text-xs"
        value={token}
      />
      <div className="flex justify-end gap-2">
        {/* Browsers offer the clipboard only over HTTPS and on loopback. */}
        {navigator.clipboard && (
          <Button
            icon={copied ? Check : Copy}
            onClick={() => navigator.clipboard.writeText(token).then(() => setCopied(true))}
          >
            {copied ? "Copied" : "Copy"}
          </Button>
        )}
        <Button variant="primary" onClick={onClose}>
          Done
        </Button>
      </div>
    </>
  );
}
