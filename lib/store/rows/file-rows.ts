import { type Insertable, sql } from "kysely";
import { inBatches } from "../../shared/async/batch.ts";
import type { Database, Tables } from "../tables.ts";
import { isoTime } from "../time.ts";
import { SEALED } from "../vault.ts";
import { isOwnersLayer, parseLayerName } from "./layer-names.ts";

export type NewFile = Insertable<Tables["dialboard_files"]>;

/** A file without its bytes. */
export type FileInfo = NonNullable<Awaited<ReturnType<typeof findFile>>>;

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
    .select(["id", "registry", "owner", "key", "name", "type", "size", "uploadedAt", "savedAt"])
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
    .where((eb) => eb.not(isProposed(uploadedBefore)))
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

/**
 * Whether a text in the table names the file. Any owner may use a file of the shared layer or a group. An
 * encrypted value can't be searched, so it counts as naming every file of its entry.
 */
function isNamedIn(table: keyof Tables, columns: string[], of: "shared" | "owner") {
  const matches = columns.map((column) => {
    const text = sql.ref(`other.${column}`);
    return sql`${text} like '%' || dialboard_files.id || '%' or ${text} like ${`${SEALED}%`}`;
  });
  return sql<boolean>`exists (
    select 1 from ${sql.id(table)} as other
    where other.registry = dialboard_files.registry and other.key = dialboard_files.key
      ${of === "owner" ? sql`and other.owner = dialboard_files.owner` : sql``}
      and (${sql.join(matches, sql` or `)}))`;
}

/** Whether an open proposal names the file, or one that was closed after a time and may be reopened. */
function isProposed(closedAfter = isoTime()) {
  return sql<boolean>`exists (
    select 1 from dialboard_proposed as other join dialboard_proposals on dialboard_proposals.id = other.proposal
    where other.registry = dialboard_files.registry and other.key = dialboard_files.key
      and (status = 'pending' or "dueAt" is not null or "updatedAt" > ${closedAfter})
      and coalesce("oldValue", '') || coalesce("newValue", '') like '%' || dialboard_files.id || '%')`;
}

/** The files of an owner or a group, the most recently saved first. A _replaced_ file is only in the history. */
export async function listOwnersFiles(db: Database, registry: string, owner: string) {
  const files = await db
    .selectFrom("dialboard_files")
    .select([
      "id",
      "size",
      "savedAt",
      isProposed().as("isWaiting"),
      isNamedIn("dialboard_values", ["value"], parseLayerName(owner).owner ? "owner" : "shared").as(
        "isUsed",
      ),
    ])
    .where("registry", "=", registry)
    .where("owner", "=", owner)
    .orderBy("savedAt", "desc")
    .execute();
  return files.map(({ id, size, savedAt, isUsed, isWaiting }) => ({
    id,
    size,
    isReplaced: savedAt !== null && !isUsed && !isWaiting,
  }));
}

export async function deleteFiles(db: Database, ids: readonly string[]): Promise<void> {
  for (const batch of inBatches(ids))
    await db.deleteFrom("dialboard_files").where("id", "in", batch).execute();
}

/** Deletes the saved files that no value, change or open proposal names. */
export async function deleteForgottenFiles(db: Database): Promise<void> {
  for (const of of ["shared", "owner"] as const) {
    await db
      .deleteFrom("dialboard_files")
      .where("savedAt", "is not", null)
      .where((eb) => (of === "owner" ? isOwnersLayer() : eb.not(isOwnersLayer())))
      .where((eb) => eb.not(isNamedIn("dialboard_values", ["value"], of)))
      .where((eb) => eb.not(isNamedIn("dialboard_changes", ["oldValue", "newValue"], of)))
      .where((eb) => eb.not(isProposed()))
      .execute();
  }
}
