import { Check, Copy } from "lucide-react";
import { useState } from "react";
import { issueMessage } from "@/lib/shared/errors/create-message.ts";
import { issueAt } from "@/lib/shared/errors/issues.ts";
import { refusal } from "@/lib/shared/errors/refusal.ts";
import type { Role } from "@/lib/shared/protocol/roles.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { ActionForm, Field } from "../ui/action-form.tsx";
import { Button } from "../ui/button.tsx";
import { Dialog, WIDE_DIALOG } from "../ui/dialog.tsx";
import { RoleField } from "./account-fields.tsx";
import { GrantsEditor } from "./grants-editor.tsx";
import { ReachSummary } from "./reach-summary.tsx";
import { RegistriesField } from "./registries-field.tsx";
import { useGrantDrafts } from "./use-grant-drafts.ts";

const DAY_MS = 86_400_000;

const SECRETS = [
  ["", "Can't read them"],
  ["yes", "Can read them"],
] as const;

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
  const [token, setToken] = useState<string>();
  if (token)
    return (
      <Dialog key="created" title="Copy the token now" onClose={onClose}>
        <ShownOnce token={token} onClose={onClose} />
      </Dialog>
    );
  return (
    <Dialog title="New token" className={WIDE_DIALOG} onClose={onClose}>
      <TokenForm
        hasAccounts={hasAccounts}
        onCreated={(created) => {
          setToken(created);
          onCreated();
        }}
      />
    </Dialog>
  );
}

function TokenForm({
  hasAccounts,
  onCreated,
}: {
  hasAccounts: boolean;
  onCreated(token: string): void;
}) {
  const { api } = useDialboard();
  const grants = useGrantDrafts();
  const [chosenRole, setChosenRole] = useState<Role>();
  const [registries, setRegistries] = useState<string[]>();
  const [readsSecrets, setReadsSecrets] = useState(false);
  const [actsAs, setActsAs] = useState("");
  // A viewer reads everything, whatever its grants. Removing the last grant doesn't bring that back.
  const role = chosenRole ?? (grants.hasAdded ? "member" : "viewer");

  async function create({ name, user, days }: Record<string, string>) {
    if (registries?.length === 0)
      throw refusal("invalid", [issueAt("registries", issueMessage("choose_registries"))]);
    const { token } = await api.createToken({
      name,
      role,
      user,
      registries,
      grants: grants.submit(),
      readSecrets: readsSecrets,
      expiresAt: days && new Date(Date.now() + Number(days) * DAY_MS).toISOString(),
    });
    onCreated(token);
  }
  return (
    <ActionForm submit="Create token" action={create}>
      <div className="grid gap-4 sm:grid-cols-2">
        <Field name="name" label="Name" autoComplete="off" placeholder="Such as “Deploy script”" />
        <Field name="days" label="Expires" options={LIFETIMES} defaultValue="90" />
        <RoleField value={role} onChange={setChosenRole} />
        <Field
          name="secrets"
          label="Secrets"
          options={SECRETS}
          value={readsSecrets ? "yes" : ""}
          onChoose={(choice) => setReadsSecrets(choice === "yes")}
        />
        <RegistriesField value={registries} onChange={setRegistries} />
        {hasAccounts && (
          <Field
            name="user"
            label="Acts as (optional)"
            type="email"
            autoComplete="off"
            placeholder="An account's email"
            onChange={({ target }) => setActsAs(target.value.trim())}
          />
        )}
      </div>
      <GrantsEditor grants={grants} />
      <ReachSummary
        role={role}
        grants={grants.complete}
        unfinished={grants.unfinished}
        token={{ registries, readsSecrets, actsAs }}
        onRole={setChosenRole}
      />
    </ActionForm>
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
