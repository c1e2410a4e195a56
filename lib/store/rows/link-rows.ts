import type { Insertable } from "kysely";
import type { Database, Tables } from "../tables.ts";
import { isInFuture, isoTime } from "../time.ts";
import { bumpAccessVersion } from "./state-row.ts";

export async function insertLink(db: Database, link: Insertable<Tables["dialboard_links"]>) {
  await db.deleteFrom("dialboard_links").where("expiresAt", "<=", isoTime()).execute();
  await db.insertInto("dialboard_links").values(link).execute();
}

/**
 * Turns an unused link into a session under a new hash. One statement, so only one visitor wins.
 */
export async function consumeLink(
  db: Database,
  hash: string,
  session: { hash: string; expiresAt: string },
) {
  if (!(await findLink(db, hash, "link"))) return false;
  const { numUpdatedRows } = await db
    .updateTable("dialboard_links")
    .set({ ...session, stage: "session" })
    .where("hash", "=", hash)
    .where("stage", "=", "link")
    .executeTakeFirstOrThrow();
  return numUpdatedRows > 0;
}

/** Undefined if it has expired. */
export async function findLink(db: Database, hash: string, stage: "link" | "session") {
  const link = await db
    .selectFrom("dialboard_links")
    .selectAll()
    .where("hash", "=", hash)
    .where("stage", "=", stage)
    .executeTakeFirst();
  return link && isInFuture(link.expiresAt) ? link : undefined;
}

export async function deleteLinks(db: Database, by: "hash" | "owner", value: string) {
  await db.deleteFrom("dialboard_links").where(by, "=", value).execute();
  await bumpAccessVersion(db);
}
