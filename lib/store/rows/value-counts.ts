import type { Json } from "../../json/json.ts";
import type { Database } from "../tables.ts";
import { SEALED } from "../vault.ts";

/** The registries that have rows, found with one step through the index for each. */
export async function listStoredRegistries(db: Database): Promise<string[]> {
  const names: string[] = [];
  for (;;) {
    const next = await db
      .selectFrom("dialboard_values")
      .select("registry")
      .where("registry", ">", names.at(-1) ?? "")
      .orderBy("registry")
      .limit(1)
      .executeTakeFirst();
    if (!next) return names;
    names.push(next.registry);
  }
}

/** How many owners have set an entry, and the values that most of them chose. */
export async function countOverrides(db: Database, registry: string, key: string, limit: number) {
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
