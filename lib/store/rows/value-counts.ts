// Questions about all layers of a key. Short values have an index of their own, which answers them
// without reading the rows. A condition must be written exactly as the index's is, or it is not used.

import { sql } from "kysely";
import { giveWay } from "../../shared/async/turns.ts";
import type { Json } from "../../shared/json/json.ts";
import type { Database } from "../tables.ts";
import { SEALED } from "../vault.ts";
import { GROUP_KEY } from "./group-rows.ts";
import { isOwnersLayer } from "./layer-names.ts";
import { isInSet, type OwnerSet } from "./owner-rows.ts";
import { bytesIn, LONG, PAGE_BYTES, type Page, readPage } from "./paging.ts";
import type { ValueRow } from "./value-rows.ts";

const MAX_SHORT_LENGTH = 100;
const IS_SHORT = sql<boolean>`length(value) <= ${sql.lit(MAX_SHORT_LENGTH)}`;
const IS_LONG = sql<boolean>`length(value) > ${sql.lit(MAX_SHORT_LENGTH)}`;
const PAGE_SIZE = 1000;

export interface StoredKey {
  registry: string;
  key: string;
}

/** Some of a key's values. */
export interface ValueSelection extends StoredKey {
  /** Only the rows with this text. */
  text?: string | undefined;
  /** Only owners' layers: all, or those of a set. */
  owners?: "all" | OwnerSet | undefined;
}

/** The selection in one or two parts, each of which has an index. */
function partsOf(db: Database, { registry, key, text, owners }: ValueSelection) {
  let rows = db
    .selectFrom("dialboard_values")
    .where("registry", "=", registry)
    .where("key", "=", key);
  if (text !== undefined) rows = rows.where("value", "=", text);
  if (typeof owners === "object")
    return [rows.where("value", "is not", null).where(isInSet(db, registry, owners))];
  if (owners) rows = rows.where(isOwnersLayer());
  const lengths =
    text === undefined
      ? [IS_SHORT, IS_LONG]
      : [[...text].length > MAX_SHORT_LENGTH ? IS_LONG : IS_SHORT];
  return lengths.map((length) => rows.where(length));
}

export async function countValues(db: Database, selection: ValueSelection): Promise<number> {
  let total = 0;
  for (const part of partsOf(db, selection))
    total += Number(
      (
        await part
          .select(({ fn }) => fn.countAll().as("amount"))
          .modifyEnd(LONG)
          .executeTakeFirstOrThrow()
      ).amount,
    );
  return total;
}

type RowSelector = ReturnType<typeof partsOf>[number];

function pageOf(query: RowSelector, after: string | undefined, limit: number) {
  const rows = query.where("owner", after === undefined ? ">=" : ">", after ?? "").orderBy("owner");
  const measure = (count: number) =>
    rows
      .select(["owner", bytesIn("value").as("bytes")])
      .limit(count)
      .execute();
  return readPage(limit, measure, (fitting) =>
    rows
      .selectAll()
      .where(
        "owner",
        "in",
        fitting.map(({ owner }) => owner),
      )
      .execute(),
  );
}

/** One page of the rows, by layer. It has fewer if their values are large. */
export function listValues(
  db: Database,
  selection: ValueSelection,
  after: string | undefined,
  limit: number,
): Promise<Page<ValueRow>> {
  const { registry, key } = selection;
  const [only, other] = partsOf(db, selection);
  // Rows of any length are in the index by key, in the right order.
  const all = db
    .selectFrom("dialboard_values")
    .where("registry", "=", registry)
    .where("key", "=", key)
    .where("value", "is not", null);
  const selected = selection.owners ? all.where(isOwnersLayer()) : all;
  const rows = only && !other ? only : selected;
  return pageOf(typeof selection.owners === "object" ? rows.modifyEnd(LONG) : rows, after, limit);
}

async function* inPages(
  readNext: (after: string | undefined) => Promise<Page<ValueRow>>,
): AsyncGenerator<ValueRow> {
  for (let after: string | undefined; ; await giveWay()) {
    const { rows, hasMore } = await readNext(after);
    yield* rows;
    if (!hasMore) return;
    after = rows.at(-1)?.owner;
  }
}

export const scanSelection = (db: Database, selection: ValueSelection) =>
  inPages((after) => listValues(db, selection, after, PAGE_SIZE));

export function scanLongValues(db: Database, { registry, key }: StoredKey) {
  const query = db
    .selectFrom("dialboard_values")
    .where("registry", "=", registry)
    .where("key", "=", key)
    .where(IS_LONG);
  return inPages((after) => pageOf(query, after, PAGE_SIZE));
}

/** Each short value once, with the first layer that has it. It takes one step through the index for each. */
export async function* scanDistinctValues(db: Database, { registry, key }: StoredKey) {
  const rows = sql`dialboard_values where registry = ${registry} and key = ${key} and ${IS_SHORT}`;
  for (let after = ""; ; await giveWay()) {
    const page = await sql<{ value: string; owner: string }>`
      with recursive found (text, n) as (
        select (select min(value) from ${rows} and value > ${after}), 1
        union all
        select (select min(value) from ${rows} and value > text), n + 1 from found
        where text is not null and n < ${sql.lit(PAGE_SIZE)})
      select text as value, (select min(owner) from ${rows} and value = text) as owner
      from found where text is not null order by n`.execute(db);
    yield* page.rows;
    const last = page.rows[PAGE_SIZE - 1];
    if (!last) return;
    after = last.value;
  }
}

/** The values that most of the selected layers have, without secrets and very large values. */
export async function mostCommonValues(db: Database, selection: ValueSelection, limit: number) {
  const found: { value: Json; owners: number }[] = [];
  for (const part of partsOf(db, selection)) {
    const rows = await part
      .select(({ fn }) => ["value", fn.countAll().as("owners")])
      .where(bytesIn("value"), "<=", Math.floor(PAGE_BYTES / limit))
      .groupBy("value")
      .having("value", "not like", `${SEALED}%`)
      .orderBy("owners", "desc")
      .orderBy("value")
      .limit(limit)
      .modifyEnd(LONG)
      .execute();
    found.push(
      ...rows.map(({ value, owners }) => ({
        value: JSON.parse(value ?? "null"),
        owners: Number(owners),
      })),
    );
  }
  return found.sort((a, b) => b.owners - a.owners).slice(0, limit);
}

/** The keys that have rows, found with one step through the index for each. */
export async function listStoredKeys(db: Database): Promise<StoredKey[]> {
  const { rows } = await sql<StoredKey>`
    with recursive
      keys (name) as (
        select min(key) from dialboard_values
        union all
        select (select min(key) from dialboard_values where key > name) from keys where name is not null),
      pairs (name, found) as (
        select name, (select min(registry) from dialboard_values where key = name) from keys
        union all
        select name, (select min(registry) from dialboard_values where key = name and registry > found)
        from pairs where found is not null)
    select found as registry, name as key from pairs where found is not null and name <> ${GROUP_KEY}`.execute(
    db,
  );
  return rows;
}

/** The keys that hold a value, for one owner or for any layer. */
export function listKeysInUse(db: Database, owner?: string) {
  const query = db
    .selectFrom("dialboard_values")
    .select(["registry", "key"])
    .distinct()
    .where("key", "!=", GROUP_KEY)
    .where("value", "is not", null);
  return (owner === undefined ? query : query.where("owner", "=", owner)).execute();
}
