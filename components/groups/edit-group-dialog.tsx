import { useQueryClient } from "@tanstack/react-query";
import { useState } from "react";
import { clientError } from "@/lib/shared/errors/client-errors.ts";
import { DialboardError } from "@/lib/shared/errors/dialboard-error.ts";
import { ActionForm, Field } from "../ui/action-form.tsx";
import { Dialog } from "../ui/dialog.tsx";
import { ParentField } from "./parent-field.tsx";
import { useGroupChanges } from "./use-group-changes.tsx";

interface EditGroupProps {
  registry: string;
  group: { id: string; title: string; parent: string | undefined };
  /** False if the caller may not move the group, and so must not see what is around it. */
  mayMove: boolean;
  mayMoveToTop: boolean;
  onClose(): void;
}

/** The server's refusal is about `from`, which the person never sees. */
function explainMove(error: unknown): never {
  const issues = error instanceof DialboardError ? error.issues : [];
  throw issues.some(({ code }) => code === "group_not_there")
    ? clientError("group_has_moved")
    : error;
}

export function EditGroupDialog({
  registry,
  group,
  mayMove,
  mayMoveToTop,
  onClose,
}: EditGroupProps) {
  const client = useQueryClient();
  const { change, offer } = useGroupChanges(registry, onClose);
  // The page follows changes, but the edit is about the place that the dialog showed.
  const [from] = useState(group.parent ?? null);
  const [parent, setParent] = useState(group.parent);

  async function save({ title }: Record<string, string>) {
    const edit = {
      id: group.id,
      title: title ?? "",
      from,
      parent: mayMove ? (parent ?? null) : undefined,
    };
    if (!(await change({ groups: [edit] }).catch(explainMove))) return;
    client.invalidateQueries();
    onClose();
  }
  if (offer) return offer;
  return (
    <Dialog title="Edit the group" onClose={onClose}>
      <ActionForm submit="Save group" action={save}>
        <Field
          name="title"
          label="Title"
          autoComplete="off"
          maxLength={200}
          defaultValue={group.title}
        />
        {mayMove && (
          <ParentField
            registry={registry}
            value={parent}
            offersTop={mayMoveToTop}
            onChange={setParent}
          />
        )}
      </ActionForm>
    </Dialog>
  );
}
