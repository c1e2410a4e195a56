import { useState } from "react";
import { PickerDialog, type PickerOption } from "../ui/picker-dialog.tsx";
import { useDebounced } from "../ui/use-debounced.ts";
import { useGroupOptions } from "./use-group-options.ts";

interface GroupPickerProps {
  title: string;
  registry: string;
  current: string | undefined;
  /** The label of an option for no group at all, and what choosing it does. */
  none?: { label: string; pick(): void } | undefined;
  onPick(id: string): void;
  onClose(): void;
}

/** Chooses one of the groups that the caller may see. The server searches them, a page at a time. */
export function GroupPicker({ title, registry, current, none, onPick, onClose }: GroupPickerProps) {
  const [search, setSearch] = useState("");
  const debounced = useDebounced(search, 120);
  const { options, isFetching, error } = useGroupOptions(registry, debounced, current, onPick);
  const first: PickerOption[] =
    none && search === "" ? [{ ...none, id: "none", current: current === undefined }] : [];
  return (
    <PickerDialog
      title={title}
      placeholder="Search groups"
      empty={
        search === ""
          ? "There are no groups yet. Add one on the registry's page."
          : "No group matches."
      }
      search={search}
      options={[...first, ...options]}
      loading={debounced !== search || isFetching}
      error={error}
      onSearch={setSearch}
      onClose={onClose}
    />
  );
}
