import { batched, inBatches } from "../async/batch.ts";
import type { LayerAddress } from "../protocol/values.ts";
import { type Author, appendToLog, type LogRow, SECRET_MARK } from "./rows/change-log.ts";
import { insertFile, markFilesSaved, type NewFile } from "./rows/file-rows.ts";
import type { StateRow } from "./rows/state-row.ts";
import {
  layerId,
  layersVisibleTo,
  loadLayers,
  putValues,
  type RowsByLayer,
  SHARED,
  type StoredLayers,
  type StoredValue,
  type ValueRow,
  type ValueStore,
} from "./rows/value-rows.ts";
import type { Database } from "./tables.ts";
import { isSealed, type Vault } from "./vault.ts";
import { inWriteLock } from "./write-lock.ts";

/** What happens to one entry in one layer. */
export interface Write extends LayerAddress {
  key: string;
  before: StoredValue;
  after: StoredValue;
  valueChanged: boolean;
  secret: boolean;
}

/** What was read for one scope, to work out the writes from. */
interface ReadSet extends LayerAddress {
  keys: readonly string[];
  layers: StoredLayers;
}

export interface Commit {
  author: Author;
  reason: string | undefined;
  /** The state from before the reading began. */
  readAt: StateRow;
  readSet: readonly ReadSet[];
  writes: readonly Write[];
  /** The ids of the files that the new values name, and those of them that come with the commit. */
  files: readonly string[];
  newFiles: readonly NewFile[];
}

const MAX_BATCH_SIZE = 100;

/**
 * Returns a function that stores and logs a change set. It resolves to false, and stores nothing,
 * if the basis has moved on. Change sets that wait at the same time share one transaction, and so
 * one wait for the disk.
 */
export function createCommitter(storage: ValueStore): (commit: Commit) => Promise<boolean> {
  const together = batched(MAX_BATCH_SIZE, (commits: Commit[]) => commitTogether(storage, commits));
  return async (commit) => (await together(commit)).has(commit);
}

const valueId = (address: LayerAddress, key: string) => `${key}/${layerId(address)}`;

function commitTogether(
  { db, vault }: ValueStore,
  commits: readonly Commit[],
): Promise<Set<Commit>> {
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
        layersVisibleTo(readSet).some((address) =>
          readSet.keys.some((key) => written.has(valueId(address, key))),
        ));

    const accepted: Commit[] = [];
    for (const commit of commits) {
      const { readAt, readSet, writes } = commit;
      if (readAt.erasedVersion !== state.erasedVersion || readAt.renames !== state.renames)
        continue;
      if (readSet.some(isStale) || !(await keepFiles(trx, commit))) continue;
      accepted.push(commit);
      if (commit !== commits.at(-1))
        for (const each of writes) written.add(valueId(each, each.key));
    }
    if (accepted.length > 0) {
      await appendToLog(
        trx,
        ...accepted.map(({ author, reason, writes }) => ({
          author,
          reason,
          rows: writes.flatMap(toLogRows),
        })),
      );
      await putValues(
        trx,
        accepted.flatMap(({ writes }) => writes.map((write) => toRow(vault, write))),
      );
    }
    return new Set(accepted);
  });
}

/** False if a file that the values name is gone. */
async function keepFiles(trx: Database, { files, newFiles }: Commit): Promise<boolean> {
  const arriving = new Set(newFiles.map((file) => file.id));
  const uploaded = files.filter((id) => !arriving.has(id));
  if (!(await markFilesSaved(trx, uploaded))) return false;
  for (const file of newFiles) await insertFile(trx, file);
  return true;
}

async function findChanged(trx: Database, all: readonly ReadSet[]): Promise<Set<ReadSet>> {
  const changed = new Set<ReadSet>();
  for (const batch of inBatches(all)) {
    const keys = batch.flatMap((readSet) => readSet.keys);
    const now = await loadLayers(trx, batch.flatMap(layersVisibleTo), keys);
    for (const readSet of batch) if (hasChanged(readSet, now)) changed.add(readSet);
  }
  return changed;
}

function hasChanged({ keys, layers, ...seenBy }: ReadSet, now: RowsByLayer): boolean {
  return layersVisibleTo(seenBy).some((address) =>
    keys.some((key) => {
      const was = layers[address.owner === undefined ? "shared" : "owner"].get(key);
      const is = now.get(layerId(address))?.get(key);
      // Sealing a value, or rotating its key, leaves its version as it is.
      const sealed = isSealed(is?.value) ? is?.value : undefined;
      return was?.version !== is?.version || was?.sealed !== sealed;
    }),
  );
}

const asText = (value: unknown) => (value === undefined ? null : JSON.stringify(value));

function toRow(
  vault: Vault,
  { registry, owner = SHARED, key, before, after, valueChanged, secret }: Write,
): ValueRow {
  const address = { registry, owner, key };
  const text = asText(after.value);
  const kept = valueChanged ? undefined : before.sealed;
  const value = kept ?? (secret && text !== null ? vault.seal(address, text) : text);
  return { ...address, value, version: after.version, lock: after.lock ?? null };
}

function toLogRows({
  registry,
  owner = SHARED,
  key,
  before,
  after,
  valueChanged,
  secret,
}: Write): LogRow[] {
  const address = { registry, owner, key, version: after.version };
  const logged = ({ value, sealed }: StoredValue) =>
    value !== undefined && (secret || sealed) ? SECRET_MARK : asText(value);
  const rows: LogRow[] = [];
  if (valueChanged) {
    const action = after.value === undefined ? "reset" : "set";
    rows.push({ ...address, action, oldValue: logged(before), newValue: logged(after) });
  }
  if (before.lock !== after.lock) {
    const action = after.lock === undefined ? "unlock" : "lock";
    rows.push({ ...address, action, oldValue: asText(before.lock), newValue: asText(after.lock) });
  }
  return rows;
}
