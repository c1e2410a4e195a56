import type { Scope } from "../model/values.ts";
import { insertFile, markFilesSaved, type NewFile } from "./files.ts";
import { type Author, appendToLog, type LogRow, SECRET_MARK } from "./log.ts";
import { readState } from "./state.ts";
import { inWriteLock } from "./transaction.ts";
import {
  putValues,
  readLayers,
  SHARED,
  type Storage,
  type Stored,
  type StoredLayers,
  type ValueRow,
} from "./values.ts";
import type { Vault } from "./vault.ts";

/** What happens to one entry in one layer. */
export interface Write extends Scope {
  key: string;
  before: Stored;
  after: Stored;
  valueChanged: boolean;
  secret: boolean;
}

/** What was read for one scope, to work out the writes from. */
export interface Basis extends Scope {
  keys: readonly string[];
  layers: StoredLayers;
}

export interface Commit {
  author: Author;
  reason: string | undefined;
  /** The last change set before the reading began. */
  readAt: number;
  basis: readonly Basis[];
  writes: readonly Write[];
  /** The ids of the files that the new values name, and those of them that come with the commit. */
  files: readonly string[];
  newFiles: readonly NewFile[];
}

/** Stores and logs a change set. Returns false, and stores nothing, if its basis has moved on. */
export function commit(
  { db, vault }: Storage,
  { author, reason, readAt, basis, writes, files, newFiles }: Commit,
) {
  return inWriteLock(db, async (trx) => {
    if ((await readState(trx)).lastChangeSet !== readAt) {
      for (const each of basis) if (await hasMoved({ db: trx, vault }, each)) return false;
    }
    const arriving = new Set(newFiles.map((file) => file.id));
    if (
      !(await markFilesSaved(
        trx,
        files.filter((id) => !arriving.has(id)),
      ))
    )
      return false;
    for (const file of newFiles) await insertFile(trx, file);

    await appendToLog(trx, author, reason, writes.flatMap(toLogRows));
    await putValues(
      trx,
      writes.map((write) => toRow(vault, write)),
    );
    return true;
  });
}

async function hasMoved(storage: Storage, { keys, layers, ...scope }: Basis): Promise<boolean> {
  const now = await readLayers(storage, scope, keys);
  return (["shared", "owner"] as const).some((layer) =>
    keys.some((key) => {
      const [was, is] = [layers[layer].get(key), now[layer].get(key)];
      // Sealing a value, or rotating its key, leaves its version as it is.
      return was?.version !== is?.version || was?.sealed !== is?.sealed;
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
