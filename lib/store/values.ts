import type { Json } from "../model/json.ts";
import type { Scope } from "../model/values.ts";
import { markFilesSaved } from "./files.ts";
import { type Database, isoTime } from "./tables.ts";
import { inWriteLock } from "./transaction.ts";

const SHARED = "";
const MOST_KEYS_IN_QUERY = 100;

/** What one layer holds for one entry. `value` is undefined after a reset. */
export interface Stored {
  value: Json | undefined;
  version: number;
}

/** The stored layers that one scope sees, by key. `owner` is empty in the shared scope. */
export interface StoredLayers {
  shared: Map<string, Stored>;
  owner: Map<string, Stored>;
}

export interface Author {
  id?: string;
  name?: string;
  via: "ui" | "token" | "cli" | "code";
}

export interface Commit {
  scope: Scope;
  author: Author;
  reason: string | undefined;
  /** The keys whose values the changes were worked out from, and what was read for them. */
  basis: { keys: readonly string[]; layers: StoredLayers };
  writes: readonly { key: string; before: Stored; after: Stored }[];
  /** The ids of the uploads that the new values name. */
  files: readonly string[];
}

/** One query, however many keys. It may return more keys than were asked for. */
export async function readLayers(
  db: Database,
  { registry, owner }: Scope,
  keys: readonly string[],
): Promise<StoredLayers> {
  const rows = await db
    .selectFrom("dialboard_values")
    .select(["owner", "key", "value", "version"])
    .where("registry", "=", registry)
    .where("owner", "in", [SHARED, owner ?? SHARED])
    .$if(keys.length > 0 && keys.length <= MOST_KEYS_IN_QUERY, (q) => q.where("key", "in", keys))
    .execute();
  const layers: StoredLayers = { shared: new Map(), owner: new Map() };
  for (const row of rows) {
    const value = row.value === null ? undefined : JSON.parse(row.value);
    layers[row.owner === SHARED ? "shared" : "owner"].set(row.key, { value, version: row.version });
  }
  return layers;
}

/** Stores and logs a change set. Returns false, and stores nothing, if its basis has moved on. */
export function commit(db: Database, { scope, author, reason, basis, writes, files }: Commit) {
  return inWriteLock(db, async (trx) => {
    const now = await readLayers(trx, scope, basis.keys);
    const moved = (layer: keyof StoredLayers) =>
      basis.keys.some((k) => now[layer].get(k)?.version !== basis.layers[layer].get(k)?.version);
    if (moved("shared") || moved("owner") || !(await markFilesSaved(trx, files))) return false;

    const { lastChangeSet: id } = await trx
      .updateTable("dialboard_state")
      .set((eb) => ({ lastChangeSet: eb("lastChangeSet", "+", 1) }))
      .returning("lastChangeSet")
      .executeTakeFirstOrThrow();
    await trx
      .insertInto("dialboard_change_sets")
      .values({
        id,
        at: isoTime(),
        authorId: author.id ?? null,
        authorName: author.name ?? null,
        via: author.via,
        reason: reason ?? null,
      })
      .execute();

    const layer = { registry: scope.registry, owner: scope.owner ?? SHARED };
    await trx
      .insertInto("dialboard_changes")
      .values(
        writes.map(({ key, before, after }, position) => ({
          ...layer,
          key,
          changeSet: id,
          position,
          action: after.value === undefined ? "reset" : "set",
          oldValue: toText(before),
          newValue: toText(after),
          version: after.version,
        })),
      )
      .execute();
    await trx
      .insertInto("dialboard_values")
      .values(
        writes.map(({ key, after }) => ({
          ...layer,
          key,
          value: toText(after),
          version: after.version,
        })),
      )
      .onConflict((conflict) =>
        conflict.columns(["registry", "owner", "key"]).doUpdateSet((eb) => ({
          value: eb.ref("excluded.value"),
          version: eb.ref("excluded.version"),
        })),
      )
      .execute();
    return true;
  });
}

export function toText({ value }: Stored): string | null {
  return value === undefined ? null : JSON.stringify(value);
}
