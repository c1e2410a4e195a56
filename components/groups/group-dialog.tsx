import { useInfiniteQuery, useQueryClient } from "@tanstack/react-query";
import { useId, useState } from "react";
import { issueMessage } from "@/lib/shared/errors/create-message.ts";
import { DialboardError } from "@/lib/shared/errors/dialboard-error.ts";
import { issueAt } from "@/lib/shared/errors/issues.ts";
import { refusal } from "@/lib/shared/errors/refusal.ts";
import type { GroupChanges } from "@/lib/shared/protocol/groups.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { ActionForm, Field } from "../ui/action-form.tsx";
import { Dialog } from "../ui/dialog.tsx";
import { useDebounced } from "../ui/use-debounced.ts";
import { useGroupChanges } from "./use-group-changes.tsx";

interface GroupDialogProps {
  registry: string;
  /** The group to edit. Without it, the dialog adds one. */
  group?: { id: string; title?: string | undefined };
  parent: string | undefined;
  /** False if the caller may not move the group, and so must not see what is around it. */
  mayMove?: boolean;
  onSaved(id: string): void;
  onClose(): void;
}

export function GroupDialog({
  registry,
  group,
  parent: initial,
  mayMove = true,
  onSaved,
  onClose,
}: GroupDialogProps) {
  const { api } = useDialboard();
  const client = useQueryClient();
  const { change, offer } = useGroupChanges(registry, onClose);

  /** Saving would change a group that has the id already, so a dry run asks first. */
  async function isTaken(changes: GroupChanges) {
    try {
      const preview = await api.changeGroups(registry, changes, { dryRun: true, propose: true });
      return !preview.changes.some(({ before }) => before === undefined);
    } catch (error) {
      if (
        error instanceof DialboardError &&
        error.issues.some(({ code }) => code === "group_cycle")
      )
        return true;
      throw error;
    }
  }

  async function save({ id = group?.id, title, parent }: Record<string, string>) {
    if (id === undefined)
      throw refusal("invalid", [issueAt("id", issueMessage("too_short", { limit: 1 }))]);
    const changes = { groups: [{ id, title, parent: mayMove ? (parent ?? null) : undefined }] };
    if (!group && (await isTaken(changes)))
      throw refusal("invalid", [issueAt("id", issueMessage("group_taken"))]);
    if (!(await change(changes))) return;
    client.invalidateQueries();
    onSaved(id);
  }
  if (offer) return offer;
  return (
    <Dialog title={group ? "Edit the group" : "New group"} onClose={onClose}>
      <ActionForm submit={group ? "Save group" : "Add group"} action={save}>
        <Field
          name="title"
          label="Title"
          autoComplete="off"
          maxLength={200}
          defaultValue={group?.title}
        />
        {!group && (
          <Field
            name="id"
            label="Id"
            autoComplete="off"
            maxLength={255}
            help="What code calls it, such as “acme”. It can't be changed later."
          />
        )}
        {mayMove && <GroupIdField registry={registry} initial={initial} />}
      </ActionForm>
    </Dialog>
  );
}

function GroupIdField({
  registry,
  initial = "",
}: {
  registry: string;
  initial: string | undefined;
}) {
  const [typed, setTyped] = useState(initial);
  const list = useId();
  return (
    <>
      <Field
        name="parent"
        label="Inside the group (optional)"
        autoComplete="off"
        help="That group's id. This group inherits its values."
        list={list}
        value={typed}
        onChange={({ target }) => setTyped(target.value)}
      />
      <GroupSuggestions id={list} registry={registry} search={typed} />
    </>
  );
}

/** The `list` of a text box that takes a group's id. */
export function GroupSuggestions({
  id,
  registry,
  search,
}: {
  id: string;
  registry: string;
  search: string;
}) {
  const { data } = useInfiniteQuery(
    useDialboard().queries.groups(registry, useDebounced(search, 120)),
  );
  return (
    <datalist id={id}>
      {data?.pages[0]?.groups.map((group) => (
        <option key={group.id} value={group.id} label={group.title} />
      ))}
    </datalist>
  );
}
