import { useState } from "react";
import type { OwnerInfo } from "@/lib/shared/protocol/page-replies.ts";
import { distinctText } from "@/lib/shared/text/invisible.ts";
import { PreviewDialog } from "../history/preview-dialog.tsx";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { PickerDialog } from "../ui/picker-dialog.tsx";
import { useDebounced } from "../ui/use-debounced.ts";
import { useGroupOptions } from "./use-group-options.ts";

interface MoveProps {
  registry: string;
  owner: OwnerInfo;
  current: string | undefined;
  /** Whether the caller may leave the owner without a group. */
  mayLeave: boolean;
  onClose(): void;
}

export function MoveDialog({ registry, owner, current, mayLeave, onClose }: MoveProps) {
  const { api } = useDialboard();
  const [search, setSearch] = useState("");
  const [group, setGroup] = useState<string | null>();
  const debounced = useDebounced(search, 120);
  const { options, isFetching, error } = useGroupOptions(registry, debounced, current, setGroup);
  const title = `Move ${distinctText(owner.label)}`;
  if (group !== undefined)
    return (
      <PreviewDialog
        title={`${title}?`}
        run={(how) => api.changeGroups(registry, { owners: [{ owner: owner.id, group }] }, how)}
        onDone={() => {}}
        onClose={onClose}
      />
    );

  const none = {
    id: "none",
    label: "No group",
    current: current === undefined,
    pick: () => setGroup(null),
  };
  return (
    <PickerDialog
      {...{ title, search, error, onClose }}
      placeholder="Search groups"
      empty="No group matches."
      loading={debounced !== search || isFetching}
      options={mayLeave && search === "" ? [none, ...options] : options}
      onSearch={setSearch}
    />
  );
}
