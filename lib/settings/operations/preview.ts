import { isHidden } from "../../access/hidden-keys.ts";
import { flatMapInTurns } from "../../shared/async/turns.ts";
import type { Json } from "../../shared/json/json.ts";
import type { Proposal } from "../../shared/protocol/proposal-replies.ts";
import type { ChangeInfo, Preview } from "../../shared/protocol/replies.ts";
import type { Write } from "../../store/planned-commit.ts";
import { isAboutGroups, shownGroupValue, shownKey } from "../../store/rows/group-rows.ts";
import { fitInPage } from "../../store/rows/paging.ts";
import { actionOf } from "../../store/write-rows.ts";
import { withLabels } from "../history/change-labels.ts";
import type { Project } from "../project.ts";
import type { ChangeSet } from "../write/change-set.ts";
import type { WriteOptions, WriteResult } from "../write/write.ts";

/** Makes a proposal of a change set, or with `dryRun` only checks that it could. */
export type Proposer = (
  changeSet: ChangeSet,
  options: WriteOptions,
) => Promise<WriteResult & { proposal?: Pick<Proposal, "id" | "status"> }>;

/** The author and options of an operation. */
export type OperationRequest = Pick<
  ChangeSet,
  "author" | "audience" | "reason" | "access" | "showLabel"
> &
  WriteOptions & {
    /** How many changes to list. */
    listed?: number;
    /** Given if the changes are to be proposed, and not made. */
    propose?: Proposer | undefined;
  };

const bytesOf = (change: ChangeInfo) => Buffer.byteLength(JSON.stringify(change));

/** Runs a change set, or with `dryRun` only checks it, and describes its changes. */
export async function runWithPreview(
  project: Project,
  { dryRun, expect, listed = 500, propose, ...by }: OperationRequest,
  work: Omit<ChangeSet, "author" | "audience" | "access">,
  skipped: Iterable<string> = [],
): Promise<Preview> {
  const reason = by.reason || work.reason;
  const write: Proposer = propose ?? project.write;
  const { writes, fingerprint, dependents, proposal } = await write(
    { ...work, ...by, reason },
    { dryRun, expect },
  );
  const { registries } = project.definitions();
  const hidden = await by.access.hiddenKeys();
  let count = 0;
  const changes = await flatMapInTurns(writes, (write) => {
    // Bringing back a group also brings back its hidden entries.
    if (isHidden(hidden, write)) return [];
    const entry = registries.get(write.registry)?.entries.get(write.key);
    const isListed = count < listed;
    count += Number(write.valueChanged) + Number(write.before.lock !== write.after.lock);
    return isListed ? describeWrite(write, entry?.title) : [];
  });
  return {
    applied: !dryRun && (proposal?.status ?? "applied") === "applied",
    proposal: proposal?.id,
    count,
    changes:
      by.audience !== "code"
        ? await withLabels(project, by.access, fitInPage(changes, listed, bytesOf))
        : changes.slice(0, listed),
    skipped: [...skipped],
    fingerprint,
    ...dependents,
  };
}

export function describeWrite(write: Write, title: string | undefined) {
  const { registry, owner, group, key, before, after, valueChanged, secret } = write;
  const target = { registry, owner, group, key: shownKey(key), title };
  const shown = (value: Json | undefined) =>
    isAboutGroups(write) ? shownGroupValue(value) : value;
  const changes: ChangeInfo[] = [];
  if (valueChanged) {
    const values =
      secret || before.sealed
        ? { secret: true as const }
        : { before: shown(before.value), after: shown(after.value) };
    changes.push({ ...target, action: actionOf(write), ...values });
  }
  if (before.lock !== after.lock) {
    changes.push({
      ...target,
      action: after.lock === undefined ? "unlock" : "lock",
      before: before.lock,
      after: after.lock,
    });
  }
  return changes;
}
