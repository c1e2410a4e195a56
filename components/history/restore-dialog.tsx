import { useState } from "react";
import { issueMessage } from "@/lib/shared/errors/create-message.ts";
import { issueAt } from "@/lib/shared/errors/issues.ts";
import { refusal } from "@/lib/shared/errors/refusal.ts";
import type { RegistrySummary } from "@/lib/shared/protocol/replies.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { useTranslator } from "../provider/language.tsx";
import { ActionForm, Field } from "../ui/action-form.tsx";
import { Dialog } from "../ui/dialog.tsx";
import { readLocalTime, zoneName } from "../ui/local-time.ts";
import { PreviewDialog } from "./preview-dialog.tsx";

interface RestoreProps {
  registries: RegistrySummary[];
  initial: string;
  onDone(message: string): void;
  onClose(): void;
}

export function RestoreDialog({ registries, initial, onDone, onClose }: RestoreProps) {
  const t = useTranslator();
  const { api } = useDialboard();
  const [target, setTarget] = useState<{ registry: string; at: string }>();
  if (target) {
    const title = `Restore ${target.registry} to ${new Date(target.at).toLocaleString(t.locale, { timeZoneName: "short" })}?`;
    return (
      <PreviewDialog
        title={title}
        onDone={onDone}
        onClose={onClose}
        run={(options) => api.revert(target, options)}
      />
    );
  }

  async function choose({ registry = "", at }: Record<string, string>) {
    if (!at) throw refusal("invalid", [issueAt("at", issueMessage("enter_date_time"))]);
    const moment = readLocalTime(at);
    if (!moment) throw refusal("invalid", [issueAt("at", issueMessage("skipped_time"))]);
    // The history shows whole seconds. Adding 999 ms keeps changes made during the chosen second.
    setTarget({ registry, at: new Date(moment.getTime() + 999).toISOString() });
  }
  return (
    <Dialog title="Restore to a point in time" onClose={onClose}>
      <p className="text-muted">
        Puts a registry's shared values and locks back as they were. Owners' own values stay as they
        are.
      </p>
      <ActionForm submit="Preview" action={choose}>
        <Field
          name="registry"
          label="Registry"
          options={registries.map(({ name, title }) => [name, title])}
          defaultValue={initial}
        />
        <Field
          name="at"
          label="Date and time"
          type="datetime-local"
          step={1}
          max="9999-12-31T23:59:59"
          help={zoneName(new Date())}
        />
      </ActionForm>
    </Dialog>
  );
}
