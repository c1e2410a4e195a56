import type { Database } from "../tables.ts";
import { inWriteLock } from "../write-lock.ts";

/** By key, the fingerprints of the definitions that have been seen, oldest first. */
export async function readSchemaHistory(
  db: Database,
  registry: string,
): Promise<Map<string, string[]>> {
  const rows = await db
    .selectFrom("dialboard_schemas")
    .selectAll()
    .where("registry", "=", registry)
    .execute();
  return new Map(rows.map(({ key, fingerprints }) => [key, fingerprints.split(" ")]));
}

export function recordSchema(
  db: Database,
  registry: string,
  key: string,
  fingerprint: string,
): Promise<void> {
  return inWriteLock(db, async (trx) => {
    const seen = (await readSchemaHistory(trx, registry)).get(key) ?? [];
    const fingerprints = [...new Set([...seen, fingerprint])].join(" ");
    await trx
      .insertInto("dialboard_schemas")
      .values({ registry, key, fingerprints })
      .onConflict((conflict) => conflict.columns(["registry", "key"]).doUpdateSet({ fingerprints }))
      .execute();
  });
}
