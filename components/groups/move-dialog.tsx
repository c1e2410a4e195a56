import { useState } from "react";
import type { OwnerInfo } from "@/lib/shared/protocol/page-replies.ts";
import { distinctText } from "@/lib/shared/text/invisible.ts";
import { PreviewDialog } from "../history/preview-dialog.tsx";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { GroupPicker } from "./group-picker.tsx";
import { useChosenGroup } from "./use-chosen-group.ts";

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
  const [group, setGroup] = useState<string | null>();
  useChosenGroup(registry, group ?? undefined);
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
  return (
    <GroupPicker
      title={title}
      registry={registry}
      current={current}
      none={mayLeave ? { label: "No group", pick: () => setGroup(null) } : undefined}
      onPick={setGroup}
      onClose={onClose}
    />
  );
}
