import type { Preview } from "@/lib/shared/protocol/replies.ts";
import { count } from "@/lib/shared/text/format-text.ts";
import { Notice } from "../ui/notice.tsx";

/** What goes with the groups that a change removes or takes from a customer, besides their values. */
export function EndsWithGroups({ preview }: { preview: Preview }) {
  const { cancelledProposals = 0, endedGrants = 0, lostSecrets = 0 } = preview;
  const lines: string[] = [];
  if (cancelledProposals > 0)
    lines.push(`${count(cancelledProposals, "open proposal")} will be cancelled.`);
  if (endedGrants > 0)
    lines.push(
      `${count(endedGrants, "grant")} of accounts or tokens will end, and so will that access.`,
    );
  if (lostSecrets > 0)
    lines.push("The secrets that the group holds will be deleted. A revert can't bring them back.");
  if (lines.length === 0) return null;
  return (
    <Notice tone="warn" role="note" aria-label="What goes with the group">
      <p className="font-medium">This also ends what depends on the group</p>
      <ul className="list-disc space-y-1 ps-4">
        {lines.map((line) => (
          <li key={line}>{line}</li>
        ))}
      </ul>
    </Notice>
  );
}
