import type { Selectable, SelectQueryBuilder } from "kysely";
import { giveWay } from "../../shared/async/turns.ts";
import { storeError } from "../../shared/errors/store-errors.ts";
import { messageOf } from "../../shared/errors/thrown.ts";
import type { Json } from "../../shared/json/json.ts";
import type { RegistryLayer } from "../../shared/protocol/layers.ts";
import { layerId } from "../layers.ts";
import type { Database, Tables } from "../tables.ts";
import { isSealed, type Vault } from "../vault.ts";
import { GROUP_KEY } from "./group-rows.ts";
import { insertsOf, isOneOf, runAll } from "./json-rows.ts";
import { GROUP_NAMES, layerName, SHARED } from "./layer-names.ts";

/** The generation of a row whose orphaned value was purged. */
export const PURGED = -1;
const MAX_KEYS_IN_QUERY = 100;
const PAGE_SIZE = 500;

export interface ValueStore {
  db: Database;
  vault: Vault;
}

export type ValueRow = Selectable<Tables["dialboard_values"]>;

/** What one layer holds for one entry. */
export interface StoredValue {
  /** Undefined if it is unset. Null if it is `unreadable`. */
  value: Json | undefined;
  version: number;
  /** The reason, which may be empty, if the layer is locked. */
  lock?: string | undefined;
  /** The encrypted text, if that is how the value is stored. */
  sealed?: string | undefined;
  /** Why the value can't be decrypted, or is not JSON. */
  unreadable?: string;
  /** The row that the value was read from. */
  row?: Pick<ValueRow, "registry" | "owner" | "key" | "version" | "generation">;
}

/** Some keys of one layer. */
export type StoredLayer = RegistryLayer & { values: Map<string, StoredValue> };

/** A layer and those that it inherits from: the shared one first, and the addressed one last. */
export type StoredLayers = readonly StoredLayer[];

export function decodeValue(vault: Vault, row: ValueRow): Omit<StoredValue, "version"> {
  if (row.value === null) return { value: undefined };
  const sealed = isSealed(row.value) ? row.value : undefined;
  try {
    return { value: JSON.parse(sealed ? vault.open(row, sealed) : row.value), sealed, row };
  } catch (error) {
    // A parser's message would quote the text.
    const cause = error instanceof SyntaxError ? storeError("damaged_value") : error;
    return { value: null, sealed, unreadable: messageOf(cause) };
  }
}

export function toStored(vault: Vault, row: ValueRow): StoredValue {
  return { version: row.version, lock: row.lock ?? undefined, ...decodeValue(vault, row) };
}

/** The stored rows of one layer, by key. They are text, so no reader can change them. */
export type LayerRows = ReadonlyMap<string, ValueRow>;

/** Layers by their `layerId`. */
export type RowsByLayer = ReadonlyMap<string, LayerRows>;

/** One query, however many layers and keys. It may return more keys than were asked for, and always returns `GROUP_KEY`. */
export async function loadLayers(
  db: Database,
  layers: readonly RegistryLayer[],
  keys: readonly string[] = [],
): Promise<RowsByLayer> {
  const byLayer = new Map(layers.map((layer) => [layerId(layer), new Map<string, ValueRow>()]));
  if (layers.length === 0) return byLayer;
  const uniqueKeys = [...new Set([GROUP_KEY, ...keys])];
  const rows = await db
    .selectFrom("dialboard_values")
    .selectAll()
    .where("registry", "in", [...new Set(layers.map(({ registry }) => registry))])
    .where(isOneOf(db, "owner", [...new Set(layers.map(layerName))]))
    .$if(keys.length > 0 && uniqueKeys.length <= MAX_KEYS_IN_QUERY, (query) =>
      query.where("key", "in", uniqueKeys),
    )
    .execute();
  for (const row of rows) byLayer.get(layerId(row))?.set(row.key, row);
  return byLayer;
}

// Written out, because a spread would be slower, and every read does this.
export function withValues(
  { registry, owner, group }: RegistryLayer,
  values: StoredLayer["values"],
): StoredLayer {
  return owner === undefined
    ? { registry, owner, group, values }
    : { registry, owner, group: undefined, values };
}

/** What a purge has left gives way to a later key's row, as it does when the rename is stored. */
function firstRow(rows: LayerRows, keys: readonly string[]): ValueRow | undefined {
  let purged: ValueRow | undefined;
  for (const key of keys) {
    const row = rows.get(key);
    if (row && row.generation !== PURGED) return row;
    purged ??= row;
  }
  return purged;
}

/** Decodes some keys of each layer. `keysOf` gives the keys that a renamed entry's rows may be stored under. */
export function decodeLayers(
  vault: Vault,
  byLayer: RowsByLayer,
  layers: readonly RegistryLayer[],
  keys: readonly string[],
  keysOf?: (key: string) => readonly string[],
): StoredLayers {
  return layers.map((layer) => {
    const rows = byLayer.get(layerId(layer));
    const values = new Map<string, StoredValue>();
    for (const key of keys) {
      const row = rows && (keysOf ? firstRow(rows, keysOf(key)) : rows.get(key));
      if (row) values.set(key, toStored(vault, row));
    }
    return withValues(layer, values);
  });
}

interface RowRange {
  registry: string;
  key?: string;
  /** Only the layers of this kind. */
  only?: "shared" | "group" | undefined;
}

const NAME_RANGES = { shared: { from: SHARED, to: SHARED }, group: GROUP_NAMES };

/**
 * The rows that hold a value or a lock, by owner and key. Yields to the event loop between pages.
 */
export async function* pageValues(
  db: Database,
  { registry, key, only }: RowRange,
): AsyncGenerator<ValueRow[]> {
  const { from, to } = only ? NAME_RANGES[only] : { from: SHARED, to: undefined };
  let query = db
    .selectFrom("dialboard_values")
    .selectAll()
    .where("registry", "=", registry)
    .where("key", "!=", GROUP_KEY)
    .where((eb) => eb.or([eb("value", "is not", null), eb("lock", "is not", null)]))
    .orderBy("owner")
    .orderBy("key")
    .limit(PAGE_SIZE);
  if (key !== undefined) query = query.where("key", "=", key);
  if (to !== undefined) query = query.where("owner", "<=", to);
  for (let after = { owner: from, key: "" }; ; await giveWay()) {
    const rows = await query
      .where("owner", ">=", after.owner)
      .where((eb) => eb.or([eb("owner", ">", after.owner), eb("key", ">", after.key)]))
      .execute();
    yield rows;
    const last = rows[PAGE_SIZE - 1];
    if (!last) return;
    after = last;
  }
}

export async function* scanValues(db: Database, selection: RowRange): AsyncGenerator<ValueRow> {
  for await (const rows of pageValues(db, selection)) yield* rows;
}

/** The rows of a query for one key, a page at a time. The caller may change each page's rows. */
export async function* pagesByOwner(
  query: SelectQueryBuilder<Tables, "dialboard_values", ValueRow>,
): AsyncGenerator<ValueRow[]> {
  for (let page = query; ; ) {
    const rows = await page.orderBy("owner").limit(PAGE_SIZE).execute();
    if (rows.length > 0) yield rows;
    const last = rows[PAGE_SIZE - 1];
    if (!last) return;
    page = query.where("owner", ">", last.owner);
  }
}

const VALUE_COLUMNS = {
  registry: "text",
  owner: "text",
  key: "text",
  value: "text",
  version: "integer",
  lock: "text",
  generation: "integer",
} as const;
const OR_UPDATE = `on conflict (registry, owner, key) do update set value = excluded.value,
  version = excluded.version, lock = excluded.lock, generation = excluded.generation`;

/** The statements that store these rows. */
export const valueUpserts = (db: Database, rows: Iterable<ValueRow>) =>
  insertsOf(db, "dialboard_values", VALUE_COLUMNS, rows, OR_UPDATE);

export const putValues = (db: Database, rows: Iterable<ValueRow>) =>
  runAll(db, valueUpserts(db, rows));
