import { batched, inBatches, ROWS_IN_INSERT } from "../shared/async/batch.ts";
import { flatMapInTurns, forEachInTurns } from "../shared/async/turns.ts";
import type { RegistryLayer } from "../shared/protocol/layers.ts";
import type { ProposalLink } from "../shared/protocol/replies.ts";
import { layerId, valueId } from "./layers.ts";
import {
  type Author,
  appendToLog,
  type LogEntry,
  type LogRow,
  SECRET_MARK,
} from "./rows/change-log.ts";
import { insertFile, markFilesSaved, type NewFile } from "./rows/file-rows.ts";
import { GROUP_KEY } from "./rows/group-rows.ts";
import { layerName } from "./rows/layer-names.ts";
import { refreshOwners } from "./rows/owner-rows.ts";
import { bumpGroupsVersion, type StateRow } from "./rows/state-row.ts";
import {
  loadLayers,
  putValues,
  type RowsByLayer,
  type StoredValue,
  type ValueRow,
  type ValueStore,
} from "./rows/value-rows.ts";
import type { Database } from "./tables.ts";
import { isSealed, type Vault } from "./vault.ts";
import { inWriteLock } from "./write-lock.ts";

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

/** What was read to compute the writes, which always includes each layer's group. `rows` may have more than these layers and keys. */
export interface ReadSet {
  layers: readonly RegistryLayer[];
  keys: readonly string[];
  rows: RowsByLayer;
}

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
}

const MAX_BATCH_SIZE = 100;

/**
 * Returns a function that stores and logs a change set. It resolves to false, and stores nothing,
 * if the read set is outdated. Concurrent change sets share one transaction, and so one disk sync
 * (group commit).
 */
export function createCommitter(storage: ValueStore): (commit: Commit) => Promise<boolean> {
  const commitInBatch = batched(MAX_BATCH_SIZE, (commits: Commit[]) =>
    commitBatch(storage, commits),
  );
  return async (commit) => (await commitInBatch(commit)).has(commit);
}

const keysOf = ({ keys }: ReadSet) => [GROUP_KEY, ...keys];

function commitBatch({ db, vault }: ValueStore, commits: readonly Commit[]): Promise<Set<Commit>> {
  return inWriteLock(db, async (trx, state) => {
    const toRecheck = commits.filter(({ readAt }) => readAt.lastChangeSet !== state.lastChangeSet);
    const changed = await findChanged(
      trx,
      toRecheck.flatMap(({ readSet }) => readSet),
    );
    const written = new Set<string>();
    const isStale = (readSet: ReadSet) =>
      changed.has(readSet) ||
      (written.size > 0 &&
        readSet.layers.some((layer) =>
          keysOf(readSet).some((key) => written.has(valueId(layer, key))),
        ));

    const accepted: Commit[] = [];
    for (const commit of commits) {
      const { readAt, readSet, writes } = commit;
      if (readAt.erasedVersion !== state.erasedVersion || readAt.renames !== state.renames)
        continue;
      if (readSet.some(isStale) || (await commit.stillHolds?.(trx, state)) === false) continue;
      if (!(await saveFiles(trx, commit)) || (await commit.claim?.(trx)) === false) continue;
      accepted.push(commit);
      if (commit !== commits.at(-1))
        for (const each of writes) written.add(valueId(each, each.key));
    }
    if (accepted.length > 0) {
      const entries: LogEntry[] = [];
      for (const { author, reason, proposal, writes } of accepted)
        entries.push({ author, reason, proposal, rows: await flatMapInTurns(writes, toLogRows) });
      await appendToLog(trx, ...entries);
      const writes = accepted.flatMap((commit) => commit.writes);
      for (const batch of inBatches(writes, ROWS_IN_INSERT))
        await putValues(
          trx,
          batch.map((write) => toRow(vault, write)),
        );
      await updateDerived(trx, writes);
    }
    return new Set(accepted);
  });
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

async function findChanged(trx: Database, all: readonly ReadSet[]): Promise<Set<ReadSet>> {
  const changed = new Set<ReadSet>();
  for (const batch of inBatches(all)) {
    const keys = batch.flatMap(keysOf);
    const now = await loadLayers(
      trx,
      batch.flatMap(({ layers }) => layers),
      keys,
    );
    for (const readSet of batch) if (hasChanged(readSet, now)) changed.add(readSet);
  }
  return changed;
}

function hasChanged(readSet: ReadSet, now: RowsByLayer): boolean {
  const { layers, rows } = readSet;
  const keys = keysOf(readSet);
  // Encrypting a value or rotating its key does not change its version, so compare that text too.
  const sealed = (row: ValueRow | undefined) => (isSealed(row?.value) ? row?.value : undefined);
  return layers.map(layerId).some((id) =>
    keys.some((key) => {
      const before = rows.get(id)?.get(key);
      const current = now.get(id)?.get(key);
      return before?.version !== current?.version || sealed(before) !== sealed(current);
    }),
  );
}

const asText = (value: unknown) => (value === undefined ? null : JSON.stringify(value));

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
