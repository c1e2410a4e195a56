import { batched } from "../shared/async/batch.ts";
import { flatMapInTurns, forEachInTurns } from "../shared/async/turns.ts";
import type { Commit, Write } from "./planned-commit.ts";
import { QuickCommitter } from "./quick-commit.ts";
import { findChanged, narrowByLog, type ReadSet, ValueSet } from "./read-sets.ts";
import { insertFile, markFilesSaved } from "./rows/file-rows.ts";
import { runAll } from "./rows/json-rows.ts";
import { refreshOwners } from "./rows/owner-rows.ts";
import { bumpGroupsVersion, readState, type StateRow, setLastChangeSet } from "./rows/state-row.ts";
import type { ValueStore } from "./rows/value-rows.ts";
import type { Database } from "./tables.ts";
import { inLongWriteLock, inWriteLock } from "./write-lock.ts";
import { actionOf, changesOwner, statementsFor } from "./write-rows.ts";

const MAX_BATCH_SIZE = 100;
/** A change set that writes or reads more than this is large. */
const MAX_SMALL_SIZE = 1000;

function isLarge({ writes, readSet }: Commit): boolean {
  return writes.length > MAX_SMALL_SIZE || readSet.length > MAX_SMALL_SIZE;
}

/**
 * Returns a function that stores and logs a change set. It resolves to false, and stores nothing,
 * if the read set is outdated. Concurrent change sets share one transaction, and so one disk sync
 * (group commit).
 */
export function createCommitter(storage: ValueStore): (commit: Commit) => Promise<boolean> {
  const quick = new QuickCommitter(storage);

  async function commitBatch(commits: readonly Commit[]): Promise<Set<Commit>> {
    const waiting = commits.filter(({ ticket }) => !ticket.isRefused);
    if (waiting.length === 0 || (await quick.tryToCommit(waiting))) return new Set(waiting);
    const { accepted, lastChangeSet } = await commitInLock(storage, waiting, inWriteLock);
    quick.remember(accepted, lastChangeSet);
    return new Set(accepted);
  }

  const commitInBatch = batched(MAX_BATCH_SIZE, commitBatch);
  return async (commit) => {
    // `stillHolds` would not see the others' changes, and nobody should have to ride with a large one.
    if (!commit.stillHolds && !isLarge(commit)) return (await commitInBatch(commit)).has(commit);
    const inLock = isLarge(commit) ? inLongWriteLock : inWriteLock;
    return (await commitInLock(storage, [commit], inLock)).accepted.length > 0;
  };
}

function commitInLock(
  { db, vault }: ValueStore,
  commits: readonly Commit[],
  inLock: typeof inWriteLock,
) {
  return inLock(db, async (trx, state) => {
    const waiting = commits.filter(({ ticket }) => ticket.redeem());
    const accepted = await accept(trx, waiting, state);
    if (accepted.length === 0) return { accepted, lastChangeSet: state.lastChangeSet };
    return { accepted, lastChangeSet: await store({ db: trx, vault }, accepted, state) };
  });
}

async function readSetsToCheck(trx: Database, commit: Commit, state: StateRow) {
  const { readAt, readSet } = commit;
  if (readAt.lastChangeSet === state.lastChangeSet) return [];
  return isLarge(commit) ? narrowByLog(trx, readSet, readAt, state) : readSet;
}

/** The change sets whose plans still hold, also after those before them. */
async function accept(trx: Database, commits: readonly Commit[], state: StateRow) {
  let toCheck: ReadSet[] = [];
  for (const commit of commits) toCheck = toCheck.concat(await readSetsToCheck(trx, commit, state));
  const changed = await findChanged(trx, toCheck);
  const written = new ValueSet();
  const isStale = (readSet: ReadSet) => changed.has(readSet) || written.overlaps(readSet);

  const accepted: Commit[] = [];
  for (const commit of commits) {
    const { readAt, readSet, writes } = commit;
    if (readAt.erasedVersion !== state.erasedVersion || readAt.renames !== state.renames) continue;
    if (readSet.some(isStale) || (await commit.stillHolds?.(trx, state)) === false) continue;
    if (!(await saveFiles(trx, commit)) || (await commit.claim?.(trx)) === false) continue;
    accepted.push(commit);
    if (commit !== commits.at(-1)) for (const each of writes) written.add(each);
  }
  return accepted;
}

/** Returns the id of the last change set. */
async function store({ db: trx, vault }: ValueStore, commits: readonly Commit[], state: StateRow) {
  // A claim may have logged change sets of its own.
  const { lastChangeSet } = commits.some(({ claim }) => claim) ? await readState(trx) : state;
  await runAll(
    trx,
    [setLastChangeSet(trx, lastChangeSet + commits.length)],
    statementsFor({ db: trx, vault }, commits, lastChangeSet),
  );
  await updateDerived(trx, await flatMapInTurns(commits, ({ writes }) => writes));
  return lastChangeSet + commits.length;
}

async function updateDerived(trx: Database, writes: readonly Write[]): Promise<void> {
  const byRegistry = new Map<string, Set<string>>();
  let changesGroups = false;
  await forEachInTurns(writes, (write) => {
    const { registry, owner } = write;
    changesGroups ||= actionOf(write) === "group";
    if (owner === undefined || !changesOwner(write)) return;
    const owners = byRegistry.get(registry) ?? new Set<string>();
    owners.add(owner);
    byRegistry.set(registry, owners);
  });
  for (const [registry, owners] of byRegistry) await refreshOwners(trx, registry, [...owners]);
  if (changesGroups) await bumpGroupsVersion(trx);
}

/** Returns false if a file that the values refer to has been deleted. */
async function saveFiles(trx: Database, { files, newFiles }: Commit): Promise<boolean> {
  const arriving = new Set(newFiles.map((file) => file.id));
  const uploaded = files.filter((id) => !arriving.has(id));
  if (!(await markFilesSaved(trx, uploaded))) return false;
  for (const file of newFiles) await insertFile(trx, file);
  return true;
}
