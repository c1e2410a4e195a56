import { useQueryClient } from "@tanstack/react-query";
import { useState } from "react";
import { hasCode } from "@/lib/shared/errors/dialboard-error.ts";
import type { EntryInfo, ResolvedDetail } from "@/lib/shared/protocol/replies.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { useTranslator } from "../provider/language.tsx";
import { ActionForm, Field } from "../ui/action-form.tsx";
import { Dialog } from "../ui/dialog.tsx";
import { useEditor } from "./editor-context.ts";

export function LockDialog({
  entry,
  current: latest,
  onClose,
}: {
  entry: EntryInfo;
  current: ResolvedDetail;
  onClose(): void;
}) {
  const t = useTranslator();
  const { api } = useDialboard();
  const { layer } = useEditor();
  const client = useQueryClient();
  // What the user saw when they chose. If it changes meanwhile, that is a conflict.
  const [current] = useState(latest);
  const verb = current.locked ? "unlock" : "lock";

  async function toggle({ reason }: Record<string, string>) {
    const changes = [{ key: entry.key, version: current.version, locked: !current.locked }];
    await (entry.approval
      ? api.propose(layer, changes, { reason })
      : api.save(layer, changes, reason)
    ).catch((error: unknown) => {
      throw hasCode(error, "conflict") ? new Error(t("lock.conflict")) : error;
    });
    onClose();
    await client.invalidateQueries();
  }
  return (
    <Dialog title={t(`${verb}.title`, { name: entry.title })} onClose={onClose}>
      <p className="text-muted">
        {t(
          current.locked
            ? "unlock.about"
            : layer.group === undefined
              ? "lock.aboutShared"
              : "lock.aboutGroup",
        )}
      </p>
      <ActionForm submit={t(entry.approval ? "propose" : `${verb}.now`)} action={toggle}>
        <Field
          name="reason"
          label={t("save.reasonOptional")}
          autoComplete="off"
          maxLength={1000}
          help={current.locked ? undefined : t("lock.reasonHelp")}
        />
      </ActionForm>
    </Dialog>
  );
}
