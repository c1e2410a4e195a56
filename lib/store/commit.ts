import { batched, inBatches } from "../async/batch.ts";
import type { Scope } from "../protocol/values.ts";
import { type Author, appendToLog, type LogRow, SECRET_MARK } from "./rows/change-log.ts";
import { insertFile, markFilesSaved, type NewFile } from "./rows/file-rows.ts";
import type { State } from "./rows/state-row.ts";
import {
  type Layers,
  layerId,
  loadLayers,
  putValues,
  SHARED,
  type Storage,
  type Stored,
  type StoredLayers,
  scopesSeenBy,
  type ValueRow,
} from "./rows/value-rows.ts";
import type { Database } from "./tables.ts";
import { isSealed, type Vault } from "./vault.ts";
import { inWriteLock } from "./write-lock.ts";

/** What happens to one entry in one layer. */
export interface Write extends Scope {
  key: string;
  before: Stored;
  after: Stored;
  valueChanged: boolean;
  secret: boolean;
}

/** What was read for one scope, to work out the writes from. */
interface Basis extends Scope {
  keys: readonly string[];
  layers: StoredLayers;
}

export interface Commit {
  author: Author;
  reason: string | undefined;
  /** The state from before the reading began. */
  readAt: State;
  basis: readonly Basis[];
  writes: readonly Write[];
  /** The ids of the files that the new values name, and those of them that come with the commit. */
  files: readonly string[];
  newFiles: readonly NewFile[];
}

const MOST_TOGETHER = 100;

/**
 * Returns a function that stores and logs a change set. It resolves to false, and stores nothing,
 * if the basis has moved on. Change sets that wait at the same time share one transaction, and so
 * one wait for the disk.
 */
export function createCommitter(storage: Storage): (commit: Commit) => Promise<boolean> {
  const together = batched(MOST_TOGETHER, (commits: Commit[]) => commitTogether(storage, commits));
  return async (commit) => (await together(commit)).has(commit);
}

const placeId = (scope: Scope, key: string) => `${key}/${layerId(scope)}`;

function commitTogether({ db, vault }: Storage, commits: readonly Commit[]): Promise<Set<Commit>> {
  return inWriteLock(db, async (trx, state) => {
    const inDoubt = commits.filter(({ readAt }) => readAt.lastChangeSet !== state.lastChangeSet);
    const moved = await findMoved(
      trx,
      inDoubt.flatMap(({ basis }) => basis),
    );
    const written = new Set<string>();
    const isStale = (basis: Basis) =>
      moved.has(basis) ||
      (written.size > 0 &&
        scopesSeenBy(basis).some((scope) =>
          basis.keys.some((key) => written.has(placeId(scope, key))),
        ));

    const sound: Commit[] = [];
    for (const commit of commits) {
      const { readAt, basis, writes } = commit;
      if (readAt.erasedVersion !== state.erasedVersion || readAt.renames !== state.renames)
        continue;
      if (basis.some(isStale) || !(await keepFiles(trx, commit))) continue;
      sound.push(commit);
      if (commit !== commits.at(-1))
        for (const each of writes) written.add(placeId(each, each.key));
    }
    if (sound.length > 0) {
      await appendToLog(
        trx,
        ...sound.map(({ author, reason, writes }) => ({
          author,
          reason,
          rows: writes.flatMap(toLogRows),
        })),
      );
      await putValues(
        trx,
        sound.flatMap(({ writes }) => writes.map((write) => toRow(vault, write))),
      );
    }
    return new Set(sound);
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

async function findMoved(trx: Database, all: readonly Basis[]): Promise<Set<Basis>> {
  const moved = new Set<Basis>();
  for (const batch of inBatches(all)) {
    const keys = batch.flatMap((basis) => basis.keys);
    const now = await loadLayers(trx, batch.flatMap(scopesSeenBy), keys);
    for (const basis of batch) if (hasMoved(basis, now)) moved.add(basis);
  }
  return moved;
}

function hasMoved({ keys, layers, ...seenBy }: Basis, now: Layers): boolean {
  return scopesSeenBy(seenBy).some((scope) =>
    keys.some((key) => {
      const was = layers[scope.owner === undefined ? "shared" : "owner"].get(key);
      const is = now.get(layerId(scope))?.get(key);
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
  const place = { registry, owner, key };
  const text = asText(after.value);
  const kept = valueChanged ? undefined : before.sealed;
  const value = kept ?? (secret && text !== null ? vault.seal(place, text) : text);
  return { ...place, value, version: after.version, lock: after.lock ?? null };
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
  const place = { registry, owner, key, version: after.version };
  const logged = ({ value, sealed }: Stored) =>
    value !== undefined && (secret || sealed) ? SECRET_MARK : asText(value);
  const rows: LogRow[] = [];
  if (valueChanged) {
    const action = after.value === undefined ? "reset" : "set";
    rows.push({ ...place, action, oldValue: logged(before), newValue: logged(after) });
  }
  if (before.lock !== after.lock) {
    const action = after.lock === undefined ? "unlock" : "lock";
    rows.push({ ...place, action, oldValue: asText(before.lock), newValue: asText(after.lock) });
  }
  return rows;
}
