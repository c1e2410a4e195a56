import { useInfiniteQuery } from "@tanstack/react-query";
import { RotateCcw } from "lucide-react";
import { useState } from "react";
import type { OverrideFilter } from "@/lib/browser/pages/api-client.ts";
import { registryLink } from "@/lib/browser/pages/page-urls.ts";
import type { Json } from "@/lib/shared/json/json.ts";
import { count, shorten } from "@/lib/shared/text/format-text.ts";
import { distinctText } from "@/lib/shared/text/invisible.ts";
import { PreviewDialog } from "../history/preview-dialog.tsx";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { Link } from "../provider/link.tsx";
import { Button } from "../ui/button.tsx";
import { Notice } from "../ui/notice.tsx";
import { describeValue } from "../values/describe-value.ts";

interface OverrideListProps {
  filter: OverrideFilter;
  schema: Json;
  mayReset: boolean;
  onDone(message: string): void;
}

/** The owners who override an entry, a page at a time. Some or all of them can be reset. */
export function OverrideList({ filter, schema, mayReset, onDone }: OverrideListProps) {
  const { api, queries } = useDialboard();
  const list = useInfiniteQuery(queries.overrides(filter));
  const [ticked, setTicked] = useState<ReadonlySet<string>>(new Set());
  const [resetting, setResetting] = useState<{ owners?: string[] }>();
  if (list.error)
    return (
      <Notice tone="danger" role="alert">
        {list.error.message} Reload to try again.
      </Notice>
    );
  if (!list.data) return <p className="text-muted text-sm">Loading…</p>;

  const rows = list.data.pages.flatMap((page) => page.overrides);
  const total = list.data.pages[0]?.total ?? 0;
  const owners = rows.map(({ owner }) => owner).filter((owner) => ticked.has(owner));
  const toggle = (owner: string) =>
    setTicked(
      new Set(ticked.has(owner) ? owners.filter((each) => each !== owner) : [...owners, owner]),
    );
  return (
    <section aria-label="Owners with a value of their own" className="space-y-2 pt-1">
      <ul className="max-h-80 divide-y overflow-y-auto border-y text-sm">
        {rows.map(({ owner, label, email, value, secret }) => (
          <li key={owner} className="wrap-anywhere flex items-center gap-3 px-0.5">
            {mayReset && (
              <input
                type="checkbox"
                aria-label={`Choose ${distinctText(label)}`}
                className="size-4 shrink-0"
                checked={ticked.has(owner)}
                onChange={() => toggle(owner)}
              />
            )}
            <span className="min-w-0 flex-1">
              <Link
                to={registryLink({ registry: filter.registry, owner }, filter.key)}
                className="link inline-block py-1.5"
              >
                {distinctText(label)}
              </Link>
              {email && <span className="ms-2 text-muted text-xs">{email}</span>}
            </span>
            <span translate="no" className="min-w-0 flex-1 py-1.5">
              {secret ? "(secret)" : shorten(describeValue(value, schema), 200)}
            </span>
          </li>
        ))}
      </ul>
      <div className="flex flex-wrap items-center gap-2">
        <p className="text-muted text-sm">{`${rows.length.toLocaleString("en")} of ${count(total, "owner")}`}</p>
        {list.hasNextPage && (
          <Button small onClick={() => list.fetchNextPage()}>
            Show more
          </Button>
        )}
        {mayReset && (
          <div className="ms-auto flex flex-wrap gap-2">
            {owners.length > 0 && (
              <Button
                small
                icon={RotateCcw}
                onClick={() => setResetting({ owners })}
              >{`Reset the ${owners.length.toLocaleString("en")} chosen…`}</Button>
            )}
            <Button small icon={RotateCcw} onClick={() => setResetting({})}>
              {filter.value === undefined ? "Reset all…" : "Reset all with this value…"}
            </Button>
          </div>
        )}
      </div>
      {resetting && (
        <PreviewDialog
          title={`Reset the value of ${count(resetting.owners?.length ?? total, "owner")}?`}
          run={(options) => api.resetOverrides(filter, resetting.owners, options)}
          onDone={onDone}
          onClose={() => setResetting(undefined)}
        />
      )}
    </section>
  );
}
