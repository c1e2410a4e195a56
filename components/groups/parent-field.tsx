import { useId } from "react";
import { useClearIssue, useFormIssues } from "../ui/action-form.tsx";
import { PickerField } from "../ui/picker-field.tsx";
import { GroupPicker } from "./group-picker.tsx";
import { useChosenGroup } from "./use-chosen-group.ts";
import { useGroupTitle } from "./use-group-title.ts";

interface ParentFieldProps {
  registry: string;
  /** Undefined stands for the top. */
  value: string | undefined;
  offersTop: boolean;
  onChange(parent: string | undefined): void;
}

const TOP = "None (at the top)";

/** The group that a group is inside. */
export function ParentField({ registry, value, offersTop, onChange }: ParentFieldProps) {
  const noteId = useId();
  const [issue] = useFormIssues("parent");
  const clearIssue = useClearIssue("parent");
  const title = useGroupTitle(registry, value);
  useChosenGroup(registry, value);
  return (
    <div className="space-y-1">
      <PickerField
        name="parent"
        label="Inside the group"
        chosen={title ?? TOP}
        errorId={issue && noteId}
      >
        {(close) => {
          function pick(parent?: string) {
            onChange(parent);
            clearIssue();
            close();
          }
          return (
            <GroupPicker
              title="Choose the group around it"
              registry={registry}
              current={value}
              none={offersTop ? { label: TOP, pick: () => pick() } : undefined}
              onPick={pick}
              onClose={close}
            />
          );
        }}
      </PickerField>
      <p id={noteId} className={issue ? "text-danger text-sm" : "text-muted text-sm"}>
        {issue?.message ?? "It inherits that group's values."}
      </p>
    </div>
  );
}
