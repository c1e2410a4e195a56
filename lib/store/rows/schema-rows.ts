import { inBatches } from "../../shared/async/batch.ts";
import type { Database } from "../tables.ts";
import { inWriteLock } from "../write-lock.ts";

export interface Definition {
  registry: string;
  key: string;
  fingerprint: string;
}

/** Returns a function that gives the fingerprints that an entry has had, oldest first. */
export async function readSchemaHistory(db: Database) {
  const rows = await db.selectFrom("dialboard_schemas").selectAll().execute();
  const byEntry = new Map(rows.map((row) => [`${row.registry}/${row.key}`, row.fingerprints]));
  return ({ registry, key }: Definition) => byEntry.get(`${registry}/${key}`)?.split(" ") ?? [];
}

/** Adds the definitions to the history, and returns it. */
export function recordSchemas(db: Database, definitions: readonly Definition[]) {
  return inWriteLock(db, async (trx) => {
    const historyOf = await readSchemaHistory(trx);
    const rows = definitions.map((each) => ({
      registry: each.registry,
      key: each.key,
      fingerprints: [...new Set([...historyOf(each), each.fingerprint])].join(" "),
    }));
    for (const batch of inBatches(rows)) {
      await trx
        .insertInto("dialboard_schemas")
        .values(batch)
        .onConflict((conflict) =>
          conflict
            .columns(["registry", "key"])
            .doUpdateSet((eb) => ({ fingerprints: eb.ref("excluded.fingerprints") })),
        )
        .execute();
    }
    return readSchemaHistory(trx);
  });
}

/** Every registry that may have values. A process records its definitions before it writes any. */
export async function listRecordedRegistries(db: Database): Promise<string[]> {
  const rows = await db.selectFrom("dialboard_schemas").select("registry").distinct().execute();
  return rows.map(({ registry }) => registry);
}
