import type { Caller } from "@/lib/shared/protocol/caller.ts";
import type { Proposal } from "@/lib/shared/protocol/proposal-replies.ts";

/** Whether its author can start again from it, as drafts in one layer's editor. */
export function canReopen(
  { status, registry, author, changes, steps }: Proposal,
  caller: Caller,
): boolean {
  return (
    author.id === caller.id &&
    registry !== undefined &&
    ["failed", "rejected", "cancelled"].includes(status) &&
    !steps.some(({ action }) => action === "applied") &&
    changes.some(({ action, secret }) => action === "reset" || (action === "set" && !secret))
  );
}
