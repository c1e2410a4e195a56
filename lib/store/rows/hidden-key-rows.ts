import { inBatches } from "../../shared/async/batch.ts";
import type { Database } from "../tables.ts";

export interface HiddenKey {
  registry: string;
  key: string;
}

export function listHiddenKeys(db: Database): Promise<HiddenKey[]> {
  return db.selectFrom("dialboard_hidden_keys").selectAll().execute();
}

export async function insertHiddenKeys(db: Database, keys: readonly HiddenKey[]): Promise<void> {
  for (const batch of inBatches(keys))
    await db
      .insertInto("dialboard_hidden_keys")
      .values(batch)
      .onConflict((conflict) => conflict.doNothing())
      .execute();
}
