import { sql } from "kysely";
import type { Json } from "../model/json.ts";
import type { Database } from "./tables.ts";
import { decodeValue, type Storage, type Stored } from "./values.ts";
import { SEALED } from "./vault.ts";

/** One value that an entry's shared layer holds, or one or more of its owners. */
export interface ValueInUse extends Omit<Stored, "version"> {
  registry: string;
  key: string;
  layers: number;
  /** One of the owners that hold it, or undefined if the shared layer does. */
  owner: string | undefined;
}

export async function listValuesInUse({ db, vault }: Storage): Promise<ValueInUse[]> {
  const rows = await db
    .selectFrom("dialboard_values")
    .select(({ fn }) => [
      "registry",
      "key",
      "value",
      fn.countAll().as("layers"),
      fn.min("owner").as("owner"),
    ])
    .where("value", "is not", null)
    .$narrowType<{ value: string }>()
    .groupBy(["registry", "key", "value", sql`owner = ''`])
    .orderBy("registry")
    .orderBy("key")
    .execute();
  return rows.map((row) => ({
    ...row,
    ...decodeValue(vault, row),
    layers: Number(row.layers),
    owner: row.owner || undefined,
  }));
}

/** How many owners have set at least one value, by registry. */
export async function countOwners(db: Database): Promise<Map<string, number>> {
  const rows = await db
    .selectFrom("dialboard_values")
    .select(({ fn }) => ["registry", fn.count("owner").distinct().as("owners")])
    .where("value", "is not", null)
    .where("owner", "!=", "")
    .groupBy("registry")
    .execute();
  return new Map(rows.map((row) => [row.registry, Number(row.owners)]));
}

/** How many owners have set an entry, and the values that most of them chose. */
export async function tallyOverrides(db: Database, registry: string, key: string, limit: number) {
  const overrides = db
    .selectFrom("dialboard_values")
    .where("registry", "=", registry)
    .where("key", "=", key)
    .where("owner", "!=", "")
    .where("value", "is not", null)
    .select(({ fn }) => fn.countAll().as("owners"));
  const total = await overrides.executeTakeFirstOrThrow();
  const rows = await overrides
    .select("value")
    .where("value", "not like", `${SEALED}%`)
    .$narrowType<{ value: string }>()
    .groupBy("value")
    .orderBy("owners", "desc")
    .orderBy("value")
    .limit(limit)
    .execute();
  const values = rows.map((row): { value: Json; owners: number } => ({
    value: JSON.parse(row.value),
    owners: Number(row.owners),
  }));
  return { owners: Number(total.owners), values };
}

/** The keys that hold a value, for one owner or for any layer. */
export function listKeysInUse(db: Database, owner?: string) {
  const query = db
    .selectFrom("dialboard_values")
    .select(["registry", "key"])
    .distinct()
    .where("value", "is not", null);
  return (owner === undefined ? query : query.where("owner", "=", owner)).execute();
}
