import { keepPreviousData, useInfiniteQuery } from "@tanstack/react-query";
import { ChevronsUpDown } from "lucide-react";
import { useState } from "react";
import type { OwnerInfo } from "@/lib/protocol/page-replies.ts";
import { distinctText } from "@/lib/text/invisible.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { useLeaveGuard } from "../ui/leave-guard.tsx";
import { PickerDialog, type PickerOption } from "../ui/picker-dialog.tsx";
import { useDebounced } from "../ui/use-debounced.ts";
import { useHydrated } from "../ui/use-hydrated.ts";

interface OwnerPickerProps {
  registry: string;
  /** The kind of owner, such as "user". */
  kind: string;
  owner: OwnerInfo | undefined;
}

export function OwnerPicker(props: OwnerPickerProps) {
  const { kind, owner } = props;
  const hydrated = useHydrated();
  const [open, setOpen] = useState(false);
  return (
    <>
      <button
        type="button"
        aria-haspopup="dialog"
        aria-disabled={!hydrated}
        className="control flex items-center gap-2 px-3 py-1.5 text-left hover:bg-hover sm:w-68"
        onClick={() => setOpen(true)}
      >
        <span className="min-w-0 flex-1">
          <span className="block text-muted text-xs">Values for</span>{" "}
          <span className="block truncate font-medium">
            {owner ? distinctText(owner.label) : `Every ${kind} (shared)`}
            {owner?.email && <span className="font-normal text-muted"> · {owner.email}</span>}
          </span>
        </span>
        <ChevronsUpDown aria-hidden className="size-4 shrink-0 text-muted" />
      </button>
      {open && <OwnerDialog {...props} onClose={() => setOpen(false)} />}
    </>
  );
}

function OwnerDialog({ registry, kind, owner, onClose }: OwnerPickerProps & { onClose(): void }) {
  const { queries } = useDialboard();
  const { visit } = useLeaveGuard();
  const [search, setSearch] = useState("");
  const debouncedSearch = useDebounced(search, 120);
  const list = useInfiniteQuery({
    ...queries.owners(registry, debouncedSearch),
    placeholderData: keepPreviousData,
  });
  const owners = list.data?.pages.flatMap((page) => page.owners) ?? [];

  const option = (id: string | undefined, label: string, detail?: string): PickerOption => ({
    id: `owner:${id ?? ""}`,
    label,
    detail,
    current: id === owner?.id,
    pick() {
      const url = new URL(location.href);
      if (id === undefined) url.searchParams.delete("owner");
      else url.searchParams.set("owner", id);
      onClose();
      visit(url.pathname + url.search);
    },
  });
  const options = owners.map(({ id, label, email }) =>
    option(id, distinctText(label), email ?? (id === label ? undefined : distinctText(id))),
  );
  if (search === "")
    options.unshift(
      option(
        undefined,
        `Every ${kind} (shared)`,
        `Applies to each ${kind} without a value of its own`,
      ),
    );
  if (list.hasNextPage) options.push({ id: "more", label: "Show more…", pick: list.fetchNextPage });
  if (search !== "" && !owners.some(({ id, email }) => id === search || email === search)) {
    options.push(
      option(search, `Use “${distinctText(search)}” as the id`, `For a ${kind} that is not listed`),
    );
  }

  return (
    <PickerDialog
      title={`Choose a ${kind}`}
      placeholder="Search by name or id"
      empty="Type an id."
      loading={debouncedSearch !== search || list.isFetching}
      error={list.error}
      onSearch={setSearch}
      {...{ search, options, onClose }}
    />
  );
}
