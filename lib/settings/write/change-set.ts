import type { Access } from "../../access/access.ts";
import type { Audience } from "../../catalog/compile/find-entries.ts";
import type { LayerTarget } from "../../catalog/compile/parse-layer.ts";
import type { RegistryGroupChanges } from "../../groups/plan-groups.ts";
import { forEachInTurns } from "../../shared/async/turns.ts";
import type { Issue } from "../../shared/errors/issues.ts";
import type { ShowLabel } from "../../shared/messages/label.ts";
import type { ProposalLink } from "../../shared/protocol/replies.ts";
import type { Change } from "../../shared/protocol/values.ts";
import type { Write } from "../../store/planned-commit.ts";
import type { Author } from "../../store/rows/change-log.ts";
import type { NewFile } from "../../store/rows/file-rows.ts";
import type { Database } from "../../store/tables.ts";

/** The changes to one layer of one registry. No two parts of a change set have the same layer. */
export interface LayerChanges extends LayerTarget {
  changes: readonly Change[];
}

export interface ChangeSet {
  parts: readonly LayerChanges[];
  /** They are made before the changes to values, and have each registry at most once. */
  groupChanges?: readonly RegistryGroupChanges[];
  author: Author;
  /** Whose rights to check. */
  access: Access;
  audience: Audience;
  reason?: string | undefined;
  /** Gives the project's own messages in the author's language. */
  showLabel?: ShowLabel;
  /** Allows changes to locked entries, for operations that restore or fix stored values. */
  ignoreLocks?: boolean;
  /** Files that arrive with the changes, by id. */
  incoming?: ReadonlyMap<string, NewFile>;
  /** Issues that the caller has already found, so that one error lists them all. */
  issues?: readonly Issue[];
  onProgress?(partsDone: number): void;
  /** Set if a proposal makes these changes. */
  proposal?: ProposalHooks;
}

export interface ProposalHooks {
  link: ProposalLink;
  /** Throws unless these are the writes that were reviewed. */
  check(writes: readonly Write[]): void;
  /** Marks the proposal in the transaction that stores the writes. False if it has changed meanwhile. */
  claim(trx: Database, writes: readonly Write[]): Promise<boolean>;
}

/** Gathers changes into one part for each layer. */
export async function toParts(
  ...lists: Iterable<Omit<LayerChanges, "changes"> & { change: Change }>[]
): Promise<LayerChanges[]> {
  const parts = new Map<string, LayerChanges & { changes: Change[] }>();
  for (const changes of lists)
    await forEachInTurns(changes, ({ registry, owner, group, change }) => {
      const id = JSON.stringify([registry.name, owner, group]);
      const part = parts.get(id) ?? { registry, owner, group, changes: [] };
      part.changes.push(change);
      parts.set(id, part);
    });
  return [...parts.values()];
}
