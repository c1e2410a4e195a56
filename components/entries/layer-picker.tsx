import { keepPreviousData, useInfiniteQuery } from "@tanstack/react-query";
import { ChevronsUpDown, Plus } from "lucide-react";
import { useState } from "react";
import type { Caller } from "@/lib/shared/protocol/caller.ts";
import { may, maySome } from "@/lib/shared/protocol/grants.ts";
import type { OwnerInfo } from "@/lib/shared/protocol/page-replies.ts";
import { isShared, type LayerAddress, type LayerHolder } from "@/lib/shared/protocol/values.ts";
import { distinctText } from "@/lib/shared/text/invisible.ts";
import { NewGroupDialog } from "../groups/new-group-dialog.tsx";
import { titleOf, useChain } from "../groups/use-chain.ts";
import { useGroupOptions } from "../groups/use-group-options.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { useLeaveGuard } from "../ui/leave-guard.tsx";
import { PickerDialog, type PickerOption } from "../ui/picker-dialog.tsx";
import { useDebounced } from "../ui/use-debounced.ts";
import { useHydrated } from "../ui/use-hydrated.ts";

interface LayerPickerProps {
  caller: Caller;
  layer: LayerAddress;
  /** The kind of owner, such as "user". */
  kind: string;
  owner: OwnerInfo | undefined;
}

export function LayerPicker(props: LayerPickerProps) {
  const { kind, owner, layer } = props;
  const chain = useChain(layer);
  const name = owner ? owner.label : layer.group !== undefined && titleOf(chain, layer.group);
  const hydrated = useHydrated();
  const [open, setOpen] = useState(false);
  return (
    <>
      <button
        type="button"
        aria-haspopup="dialog"
        aria-disabled={!hydrated}
        className="control flex items-center gap-2 px-3 py-1.5 text-start hover:bg-hover sm:w-68"
        onClick={() => setOpen(true)}
      >
        <span className="min-w-0 flex-1">
          <span className="block text-muted text-xs">
            {layer.group === undefined ? "Values for" : "Values for the group"}
          </span>{" "}
          <span className="block truncate font-medium">
            {name ? distinctText(name) : `Every ${kind} (shared)`}
            {owner?.email && <span className="font-normal text-muted"> · {owner.email}</span>}
          </span>
        </span>
        <ChevronsUpDown aria-hidden className="size-4 shrink-0 text-muted" />
      </button>
      {open && <LayerDialog {...props} onClose={() => setOpen(false)} />}
    </>
  );
}

function LayerDialog({ caller, layer, kind, onClose }: LayerPickerProps & { onClose(): void }) {
  const { registry } = layer;
  const [isAdding, setIsAdding] = useState(false);
  const { queries } = useDialboard();
  const { visit } = useLeaveGuard();
  const [search, setSearch] = useState("");
  const debouncedSearch = useDebounced(search, 120);
  const list = useInfiniteQuery({
    ...queries.owners(registry, debouncedSearch),
    placeholderData: keepPreviousData,
  });
  const owners = list.data?.pages.flatMap((page) => page.owners) ?? [];

  function open({ owner, group }: LayerHolder) {
    const url = new URL(location.href);
    for (const [name, id] of Object.entries({ owner, group })) {
      if (id === undefined) url.searchParams.delete(name);
      else url.searchParams.set(name, id);
    }
    onClose();
    visit(url.pathname + url.search);
  }
  const groups = useGroupOptions(registry, debouncedSearch, layer.group, (group) =>
    open({ group }),
  );
  if (isAdding)
    return (
      <NewGroupDialog
        caller={caller}
        registry={registry}
        onClose={onClose}
        parent={undefined}
        onAdded={(group) => open({ group })}
      />
    );

  const option = (id: string, label: string, detail?: string): PickerOption => ({
    id: `owner:${id}`,
    label,
    detail,
    current: id === layer.owner,
    pick: () => open({ owner: id }),
  });
  const seesShared = maySome(caller, "read", { registry });
  const options = [
    ...groups.options,
    ...owners.map(({ id, label, email }) =>
      option(id, distinctText(label), email ?? (id === label ? undefined : distinctText(id))),
    ),
  ];
  if (search === "" && seesShared)
    options.unshift({
      id: "shared",
      label: `Every ${kind} (shared)`,
      detail: `Applies to each ${kind} without a value of its own`,
      current: isShared(layer),
      pick: () => open({}),
    });
  if (list.hasNextPage) options.push({ id: "more", label: "Show more…", pick: list.fetchNextPage });
  if (search === "" && may(caller, "change", { registry }))
    options.push({ id: "new", label: "New group…", icon: Plus, pick: () => setIsAdding(true) });
  if (
    search !== "" &&
    seesShared &&
    !owners.some(({ id, email }) => id === search || email === search)
  ) {
    options.push(
      option(search, `Use “${distinctText(search)}” as the id`, `For a ${kind} that is not listed`),
    );
  }

  return (
    <PickerDialog
      title={`Choose a ${kind}`}
      placeholder="Search by name or id"
      empty="Nothing matches."
      loading={debouncedSearch !== search || list.isFetching || groups.isFetching}
      error={list.error ?? groups.error}
      onSearch={setSearch}
      search={search}
      options={options}
      onClose={onClose}
    />
  );
}
