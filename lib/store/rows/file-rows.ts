import type { Insertable } from "kysely";
import { inBatches } from "../../async/batch.ts";
import type { Database, Tables } from "../tables.ts";
import { isoTime } from "../time.ts";

export type NewFile = Insertable<Tables["dialboard_files"]>;

export async function insertFile(db: Database, file: NewFile) {
  await db
    .insertInto("dialboard_files")
    .values(file)
    .onConflict((conflict) => conflict.doNothing())
    .execute();
}

export function findFile(db: Database, id: string) {
  return db
    .selectFrom("dialboard_files")
    .select(["id", "registry", "owner", "key", "name", "type", "size", "savedAt"])
    .where("id", "=", id)
    .executeTakeFirst();
}

export async function readFileData(db: Database, id: string): Promise<Uint8Array | undefined> {
  const query = db.selectFrom("dialboard_files").select("data").where("id", "=", id);
  return (await query.executeTakeFirst())?.data;
}

/** Returns false, and marks nothing, if one of the files is gone. */
export async function markFilesSaved(db: Database, ids: readonly string[]): Promise<boolean> {
  const batches = inBatches([...new Set(ids)]);
  for (const batch of batches) {
    const found = await db
      .selectFrom("dialboard_files")
      .select("id")
      .where("id", "in", batch)
      .execute();
    if (found.length < batch.length) return false;
  }
  for (const batch of batches) {
    await db
      .updateTable("dialboard_files")
      .set({ savedAt: isoTime() })
      .where("id", "in", batch)
      .execute();
  }
  return true;
}

export async function deleteUnsavedFiles(db: Database, uploadedBefore: string): Promise<void> {
  await db
    .deleteFrom("dialboard_files")
    .where("savedAt", "is", null)
    .where("uploadedAt", "<", uploadedBefore)
    .execute();
}

export async function unsavedBytes(db: Database, uploadedBy: string): Promise<number> {
  const { bytes } = await db
    .selectFrom("dialboard_files")
    .select(({ fn }) => fn.sum("size").as("bytes"))
    .where("savedAt", "is", null)
    .where("uploadedBy", "=", uploadedBy)
    .executeTakeFirstOrThrow();
  return Number(bytes);
}
