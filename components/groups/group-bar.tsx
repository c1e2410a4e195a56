import { useQuery } from "@tanstack/react-query";
import { ChevronRight, Users } from "lucide-react";
import { useState } from "react";
import { registryLink, withQuery } from "@/lib/browser/pages/page-urls.ts";
import type { Caller } from "@/lib/shared/protocol/caller.ts";
import { may } from "@/lib/shared/protocol/grants.ts";
import type { GroupChain, OwnerInfo } from "@/lib/shared/protocol/page-replies.ts";
import type { LayerAddress } from "@/lib/shared/protocol/values.ts";
import { distinctText } from "@/lib/shared/text/invisible.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { Link } from "../provider/link.tsx";
import { Button } from "../ui/button.tsx";
import { useLeaveGuard } from "../ui/leave-guard.tsx";
import { useHydrated } from "../ui/use-hydrated.ts";
import { EditGroupDialog } from "./edit-group-dialog.tsx";
import { MembersDialog } from "./members-dialog.tsx";
import { MoveDialog } from "./move-dialog.tsx";
import { NewGroupDialog } from "./new-group-dialog.tsx";
import { RemoveGroupDialog } from "./remove-group-dialog.tsx";
import { titleOf, useChain } from "./use-chain.ts";
import { isGroupGone } from "./use-meant-group.ts";

type Task = "members" | "edit" | "add" | "remove" | "move";

/** Where an owner or a group stands among the groups, and what can be done about that. */
export function GroupBar({
  caller,
  layer,
  owner,
}: {
  caller: Caller;
  layer: LayerAddress;
  owner: OwnerInfo | undefined;
}) {
  const { href, queries } = useDialboard();
  const { visit } = useLeaveGuard();
  const hydrated = useHydrated();
  const [task, setTask] = useState<Task>();
  const chain = useChain(layer);
  const { error } = useQuery({ ...queries.chain(layer), enabled: false });
  if (!chain.hasGroups) return null;

  const { registry, group } = layer;
  const ids = chain.groups.map(({ id }) => id);
  const innermost = ids.at(-1);
  const parent = ids.at(-2);
  const mayManage = (levels: number) =>
    may(caller, "change", { registry, groups: ids.slice(0, levels) });
  const mayEdit = mayManage(ids.length);
  const mayRemove = mayManage(ids.length - 1);
  const title = distinctText(titleOf(chain, innermost));
  const onClose = () => setTask(undefined);
  function open(id: string | undefined) {
    onClose();
    visit(href(registryLink({ registry, group: id })));
  }
  const button = (name: Task, label: string) => (
    <Button small variant="quiet" aria-disabled={!hydrated} onClick={() => setTask(name)}>
      {label}
    </Button>
  );

  return (
    <section
      aria-label="Group"
      className="mb-3 flex flex-wrap items-center justify-between gap-x-4 gap-y-1 rounded-md bg-side py-1.5 pe-1.5 ps-3 text-sm"
    >
      <GroupPath layer={layer} chain={chain} />
      <div className="flex flex-wrap items-center">
        {owner && mayEdit && button("move", "Move to a group")}
        {group !== undefined && !isGroupGone(error) && (
          <>
            {button("members", "Owners")}
            <Link
              to={withQuery("/history", { registry, group })}
              className="rounded-md px-2 py-1.25 font-medium text-muted text-xs hover:bg-hover hover:text-ink"
            >
              History
            </Link>
            {mayEdit && button("edit", "Edit group")}
            {mayEdit && button("add", "New group inside")}
            {mayRemove && button("remove", "Remove group")}
          </>
        )}
      </div>
      {task === "move" && owner && (
        <MoveDialog
          registry={registry}
          owner={owner}
          onClose={onClose}
          current={innermost}
          mayLeave={mayManage(0)}
        />
      )}
      {task === "add" && (
        <NewGroupDialog
          caller={caller}
          registry={registry}
          parent={group}
          onAdded={open}
          onClose={onClose}
        />
      )}
      {task === "edit" && group !== undefined && (
        <EditGroupDialog
          registry={registry}
          group={{ id: group, title: titleOf(chain, group), parent }}
          mayMove={mayRemove}
          mayMoveToTop={mayManage(0)}
          onClose={onClose}
        />
      )}
      {task === "members" && group !== undefined && (
        <MembersDialog
          registry={registry}
          group={group}
          title={title}
          onClose={onClose}
          mayAdd={mayEdit}
        />
      )}
      {task === "remove" && group !== undefined && (
        <RemoveGroupDialog
          registry={registry}
          group={group}
          title={title}
          onClose={onClose}
          heir={parent && distinctText(titleOf(chain, parent))}
          onDone={() => open(parent)}
        />
      )}
    </section>
  );
}

/** Links to the groups around a layer, as far as the caller may see them. */
function GroupPath({ layer, chain }: { layer: LayerAddress; chain: GroupChain }) {
  const { registry, group } = layer;
  const shown = chain.groups.filter((each) => each.title !== undefined);
  return (
    <p className="wrap-anywhere flex flex-wrap items-center gap-x-1.5">
      <Users aria-hidden className="size-4 text-muted" />
      {layer.owner !== undefined && (
        <span className="text-muted">{chain.groups.length === 0 ? "In no group" : "In"}</span>
      )}
      {shown.map(({ id, title: name = id }, level) => (
        <span key={id} className="flex items-center gap-1.5">
          {level > 0 && <ChevronRight aria-hidden className="size-3.5 text-muted" />}
          {id === group ? (
            <span className="font-medium">{distinctText(name)}</span>
          ) : (
            <Link to={registryLink({ registry, group: id })} className="link py-1">
              {distinctText(name)}
            </Link>
          )}
        </span>
      ))}
    </p>
  );
}
