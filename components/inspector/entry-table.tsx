import { registryLink } from "@/lib/browser/pages/page-urls.ts";
import type { ListedEntry } from "@/lib/shared/protocol/replies.ts";
import { formatOrigin } from "@/lib/shared/text/format-text.ts";
import { Link } from "../provider/link.tsx";
import { Badge } from "../ui/badge.tsx";

export function EntryTable({ registry, entries }: { registry: string; entries: ListedEntry[] }) {
  return (
    <table className="data-table table-fixed">
      <thead>
        <tr>
          <th className="w-[26%]">Key</th>
          <th className="w-22">Kind</th>
          <th>Description</th>
          <th className="w-[33%]">Registered in</th>
        </tr>
      </thead>
      <tbody className="wrap-anywhere *:*:align-baseline">
        {entries.map((entry) => (
          <tr key={entry.key} data-entry={entry.key}>
            <th scope="row" className="max-md:w-auto!">
              <Link
                to={registryLink({ registry }, entry.key)}
                className="link inline-block py-1 font-mono text-xs"
              >
                {entry.key}
              </Link>
              {entry.aliases.length > 0 && (
                <p className="text-muted text-xs">
                  Also <code>{entry.aliases.join(", ")}</code>
                </p>
              )}
            </th>
            <td>
              <Badge>{entry.kind}</Badge>
            </td>
            <td className="text-sm max-md:w-full">
              {entry.title !== entry.key && <p>{entry.title}</p>}
              <p className="text-muted">{entry.description}</p>
              {entry.tags && (
                <p className="text-muted text-xs">{entry.tags.map((tag) => `#${tag}`).join(" ")}</p>
              )}
            </td>
            <td className="max-md:w-full">
              <code className="text-muted">{formatOrigin(entry)}</code>
            </td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}
