import { keepPreviousData, useInfiniteQuery, useQueryClient } from "@tanstack/react-query";
import { useId, useState } from "react";
import { registryLink } from "@/lib/browser/pages/page-urls.ts";
import { count } from "@/lib/shared/text/format-text.ts";
import { distinctText } from "@/lib/shared/text/invisible.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { Link } from "../provider/link.tsx";
import { ActionForm } from "../ui/action-form.tsx";
import { Button } from "../ui/button.tsx";
import { Dialog } from "../ui/dialog.tsx";
import { Notice } from "../ui/notice.tsx";
import { SearchBox } from "../ui/search-box.tsx";
import { useDebounced } from "../ui/use-debounced.ts";
import { useGroupChanges } from "./use-group-changes.tsx";

interface MembersProps {
  registry: string;
  group: string;
  title: string;
  mayAdd: boolean;
  onClose(): void;
}

/** The owners in a group and in those inside it. */
export function MembersDialog({ registry, group, title, mayAdd, onClose }: MembersProps) {
  const { queries } = useDialboard();
  const { change, offer } = useGroupChanges(registry, onClose);
  const [search, setSearch] = useState("");
  const list = useInfiniteQuery({
    ...queries.owners(registry, useDebounced(search, 120), group),
    placeholderData: keepPreviousData,
  });
  const owners = list.data?.pages.flatMap((page) => page.owners);

  if (offer) return offer;
  return (
    <Dialog title={`Owners in ${title}`} onClose={onClose}>
      <p className="text-muted">The list includes the owners in the groups inside it.</p>
      <SearchBox label="Search by name or id" value={search} onChange={setSearch} />
      {list.error && (
        <Notice tone="danger" role="alert">
          {list.error.message}
        </Notice>
      )}
      {!owners && !list.error && <p className="text-muted">Loading…</p>}
      {owners?.length === 0 && (
        <p className="text-muted">{search ? "Nobody matches." : "Nobody is in this group yet."}</p>
      )}
      <ul className="max-h-60 divide-y overflow-y-auto empty:hidden">
        {owners?.map((owner) => (
          <li key={owner.id} className="wrap-anywhere flex flex-wrap items-baseline gap-x-2">
            <Link to={registryLink({ registry, owner: owner.id })} className="link py-1.5">
              {distinctText(owner.label)}
            </Link>
            <span className="text-muted text-xs">
              {[owner.email, owner.id !== owner.label && `id ${distinctText(owner.id)}`]
                .filter(Boolean)
                .join(" · ")}
            </span>
          </li>
        ))}
      </ul>
      {list.hasNextPage && (
        <Button small onClick={() => list.fetchNextPage()}>
          Show more
        </Button>
      )}
      {mayAdd && <AddOwnersForm group={group} change={change} />}
    </Dialog>
  );
}

interface AddOwnersProps {
  group: string;
  change: ReturnType<typeof useGroupChanges>["change"];
}

function AddOwnersForm({ group, change }: AddOwnersProps) {
  const client = useQueryClient();
  const id = useId();
  const [added, setAdded] = useState<{ moves: number; round: number }>();

  async function add({ ids = "" }: Record<string, string>) {
    const given = new Set(
      ids
        .split(/\r?\n/)
        .map((line) => line.trim())
        .filter(Boolean),
    );
    const result = await change({
      owners: [...given].map((owner) => ({ owner, group })),
    });
    if (!result) return;
    setAdded({ moves: result.count, round: (added?.round ?? 0) + 1 });
    await client.invalidateQueries();
  }
  return (
    <ActionForm submit="Move into this group" action={add}>
      <div className="space-y-1 border-t pt-4">
        <label htmlFor={id} className="block font-medium">
          Owners' ids, one on each line
        </label>
        <textarea
          key={added?.round}
          id={id}
          name="ids"
          rows={3}
          dir="auto"
          spellCheck={false}
          className="control py-1.5"
        />
        <p role="status" className="text-good text-sm">
          {added && `Moved ${count(added.moves, "owner")}.`}
        </p>
      </div>
    </ActionForm>
  );
}
