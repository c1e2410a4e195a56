import { batched } from "../shared/async/batch.ts";
import { flatMapInTurns, forEachInTurns } from "../shared/async/turns.ts";
import type { RegistryLayer } from "../shared/protocol/layers.ts";
import type { ProposalLink } from "../shared/protocol/replies.ts";
import type { Ticket } from "./lock-wait.ts";
import { findChanged, narrowByLog, type ReadSet, ValueSet } from "./read-sets.ts";
import { type Author, type LogRow, logInserts, SECRET_MARK } from "./rows/change-log.ts";
import { insertFile, markFilesSaved, type NewFile } from "./rows/file-rows.ts";
import { GROUP_KEY } from "./rows/group-rows.ts";
import { runAll } from "./rows/json-rows.ts";
import { layerName } from "./rows/layer-names.ts";
import { refreshOwners } from "./rows/owner-rows.ts";
import { bumpGroupsVersion, readState, type StateRow, setLastChangeSet } from "./rows/state-row.ts";
import {
  type StoredValue,
  type ValueRow,
  type ValueStore,
  valueUpserts,
} from "./rows/value-rows.ts";
import type { Database } from "./tables.ts";
import type { Vault } from "./vault.ts";
import { inLongWriteLock, inWriteLock } from "./write-lock.ts";

/** What happens to one entry in one layer. */
export type Write = RegistryLayer & {
  key: string;
  before: StoredValue;
  after: StoredValue;
  valueChanged: boolean;
  secret: boolean;
  generation: number;
  /** The `sharedVersion` that the change depends on, if it does. */
  buildsOn?: number | undefined;
};

export interface Commit {
  author: Author;
  reason: string | undefined;
  /** The database state from before the read set was loaded. */
  readAt: StateRow;
  readSet: readonly ReadSet[];
  writes: readonly Write[];
  /** The ids of the files that the new values refer to. `newFiles` are those not yet stored. */
  files: readonly string[];
  newFiles: readonly NewFile[];
  /** A further check under the lock, for what the read set can't express. */
  stillHolds?: ((trx: Database, state: StateRow) => Promise<boolean>) | undefined;
  proposal?: ProposalLink | undefined;
  /** Runs in the transaction once all other checks have passed. With false, nothing is stored. */
  claim?: ((trx: Database) => Promise<boolean>) | undefined;
  ticket: Ticket;
}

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
  const commitInBatch = batched(MAX_BATCH_SIZE, (commits: Commit[]) =>
    commitBatch(storage, commits),
  );
  return async (commit) => {
    // `stillHolds` would not see the others' changes, and nobody should have to ride with a large one.
    const isAlone = commit.stillHolds !== undefined || isLarge(commit);
    return (await (isAlone ? commitBatch(storage, [commit]) : commitInBatch(commit))).has(commit);
  };
}

async function commitBatch(
  { db, vault }: ValueStore,
  commits: readonly Commit[],
): Promise<Set<Commit>> {
  if (commits.every(({ ticket }) => ticket.isRefused)) return new Set();
  async function commitWaiting(trx: Database, state: StateRow) {
    const waiting = commits.filter(({ ticket }) => ticket.redeem());
    const accepted = await accept(trx, waiting, state);
    if (accepted.length > 0) await store({ db: trx, vault }, accepted, state);
    return new Set(accepted);
  }
  return (commits.some(isLarge) ? inLongWriteLock : inWriteLock)(db, commitWaiting);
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

async function store({ db: trx, vault }: ValueStore, commits: readonly Commit[], state: StateRow) {
  // A claim may have logged change sets of its own.
  const { lastChangeSet } = commits.some(({ claim }) => claim) ? await readState(trx) : state;
  const entries = commits.map(({ author, reason, proposal, writes }) => ({
    author,
    reason,
    proposal,
    rows: logRowsOf(writes),
  }));
  const writes = await flatMapInTurns(commits, (commit) => commit.writes);
  await runAll(
    trx,
    [setLastChangeSet(trx, lastChangeSet + commits.length)],
    logInserts(trx, lastChangeSet + 1, entries),
    valueUpserts(trx, valueRowsOf(vault, writes)),
  );
  await updateDerived(trx, writes);
}

async function updateDerived(trx: Database, writes: readonly Write[]): Promise<void> {
  const byRegistry = new Map<string, Set<string>>();
  await forEachInTurns(writes, ({ registry, owner, key, before, after }) => {
    const matters =
      key === GROUP_KEY || (before.value === undefined) !== (after.value === undefined);
    if (owner === undefined || !matters) return;
    const owners = byRegistry.get(registry) ?? new Set<string>();
    owners.add(owner);
    byRegistry.set(registry, owners);
  });
  for (const [registry, owners] of byRegistry) await refreshOwners(trx, registry, [...owners]);
  if (writes.some((write) => actionOf(write) === "group")) await bumpGroupsVersion(trx);
}

export function actionOf({ key, group, after }: Write) {
  if (key === GROUP_KEY) return group === undefined ? "move" : "group";
  return after.value === undefined ? "reset" : "set";
}

/** Returns false if a file that the values refer to has been deleted. */
async function saveFiles(trx: Database, { files, newFiles }: Commit): Promise<boolean> {
  const arriving = new Set(newFiles.map((file) => file.id));
  const uploaded = files.filter((id) => !arriving.has(id));
  if (!(await markFilesSaved(trx, uploaded))) return false;
  for (const file of newFiles) await insertFile(trx, file);
  return true;
}

const asText = (value: unknown) => (value === undefined ? null : JSON.stringify(value));

function* valueRowsOf(vault: Vault, writes: readonly Write[]): Generator<ValueRow> {
  for (const write of writes) yield toRow(vault, write);
}

function* logRowsOf(writes: readonly Write[]): Generator<LogRow> {
  for (const write of writes) yield* toLogRows(write);
}

// These run for each value of an import, where object spreads took a quarter of the time.
function toRow(vault: Vault, write: Write): ValueRow {
  const { registry, key, before, after, valueChanged, secret, generation } = write;
  const owner = layerName(write);
  const text = asText(after.value);
  const unchangedSealed = valueChanged ? undefined : before.sealed;
  const value =
    unchangedSealed ??
    (secret && text !== null ? vault.seal({ registry, owner, key }, text) : text);
  return {
    registry,
    owner,
    key,
    value,
    version: after.version,
    lock: after.lock ?? null,
    generation,
  };
}

function toLogRows(write: Write): LogRow[] {
  const { registry, key, before, after, valueChanged, secret } = write;
  const owner = layerName(write);
  const { version } = after;
  const logged = ({ value, sealed }: StoredValue) =>
    value !== undefined && (secret || sealed) ? SECRET_MARK : asText(value);
  const rows: LogRow[] = [];
  if (valueChanged) {
    const action = actionOf(write);
    rows.push({
      registry,
      owner,
      key,
      version,
      action,
      oldValue: logged(before),
      newValue: logged(after),
    });
  }
  if (before.lock !== after.lock) {
    const action = after.lock === undefined ? "unlock" : "lock";
    rows.push({
      registry,
      owner,
      key,
      version,
      action,
      oldValue: asText(before.lock),
      newValue: asText(after.lock),
    });
  }
  return rows;
}
