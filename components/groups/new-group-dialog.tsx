import { useQueryClient } from "@tanstack/react-query";
import { useState } from "react";
import type { ApiClient } from "@/lib/browser/pages/api-client.ts";
import { issueMessage } from "@/lib/shared/errors/create-message.ts";
import { hasCode } from "@/lib/shared/errors/dialboard-error.ts";
import { issueAt } from "@/lib/shared/errors/issues.ts";
import { refusal } from "@/lib/shared/errors/refusal.ts";
import type { Caller } from "@/lib/shared/protocol/caller.ts";
import { may } from "@/lib/shared/protocol/grants.ts";
import type { GroupEdit } from "@/lib/shared/protocol/groups.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { ActionForm, Field } from "../ui/action-form.tsx";
import { Dialog } from "../ui/dialog.tsx";
import { newGroupId } from "./new-group-id.ts";
import { ParentField } from "./parent-field.tsx";
import { useGroupTitle } from "./use-group-title.ts";

interface NewGroupProps {
  caller: Caller;
  registry: string;
  parent: string | undefined;
  onAdded(id: string): void;
  onClose(): void;
}

const missing = (field: string) =>
  refusal("invalid", [issueAt(field, issueMessage("too_short", { limit: 1 }))]);

export function NewGroupDialog({
  caller,
  registry,
  parent: initial,
  onAdded,
  onClose,
}: NewGroupProps) {
  const { api } = useDialboard();
  const client = useQueryClient();
  const [parent, setParent] = useState(initial);
  const parentTitle = useGroupTitle(registry, parent);
  // All customers share one set of ids, so only those who manage all of them choose an id.
  const choosesId = may(caller, "change", { registry });

  async function add({ id: typedId, title }: Record<string, string>) {
    const id = choosesId ? typedId : title?.trim() && newGroupId(title);
    if (!id) throw missing(choosesId ? "id" : "title");
    await addGroup(api, registry, { id, title, parent: parent ?? null });
    client.invalidateQueries();
    onAdded(id);
  }
  return (
    <Dialog title="New group" onClose={onClose}>
      <ActionForm submit="Add group" action={add}>
        <Field
          name="title"
          label="Title"
          autoComplete="off"
          maxLength={200}
          help={choosesId ? undefined : `It will be inside ${parentTitle}, and inherit its values.`}
        />
        {choosesId && (
          <>
            <Field
              name="id"
              label="Id"
              autoComplete="off"
              maxLength={255}
              help="What code calls it, such as “acme”. It can't be changed later."
            />
            <ParentField registry={registry} value={parent} offersTop onChange={setParent} />
          </>
        )}
      </ActionForm>
    </Dialog>
  );
}

/** The route that adds a group would as readily change one that has the id already. */
async function addGroup(api: ApiClient, registry: string, group: GroupEdit): Promise<void> {
  const changes = { groups: [group] };
  const taken = refusal("invalid", [issueAt("id", issueMessage("group_taken"))]);
  try {
    const preview = await api.changeGroups(registry, changes, { dryRun: true });
    const adds = preview.changes.some(
      ({ action, before }) => action === "group" && before === undefined,
    );
    if (!adds) throw taken;
    // Refused if somebody else has taken the id since the dry run.
    await api.changeGroups(registry, changes, { expect: preview.fingerprint });
  } catch (error) {
    // Moving a group can fail for many reasons, and none of them would tell what is wrong here.
    const mayBeTaken = error !== taken && !hasCode(error, "unavailable");
    throw mayBeTaken && (await groupExists(api, registry, group.id)) ? taken : error;
  }
}

async function groupExists(api: ApiClient, registry: string, group: string): Promise<boolean> {
  const chain = await api.chain({ registry, group }).catch(() => undefined);
  return chain?.groups.some(({ id, title }) => id === group && title !== undefined) ?? false;
}
