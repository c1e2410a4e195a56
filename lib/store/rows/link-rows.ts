import type { Insertable } from "kysely";
import type { Database, Tables } from "../tables.ts";
import { isoTime } from "../time.ts";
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
  const { numUpdatedRows } = await db
    .updateTable("dialboard_links")
    .set({ ...session, stage: "session" })
    .where("hash", "=", hash)
    .where("stage", "=", "link")
    .where("expiresAt", ">", isoTime())
    .executeTakeFirstOrThrow();
  return numUpdatedRows > 0;
}

export function findLinkSession(db: Database, hash: string) {
  return db
    .selectFrom("dialboard_links")
    .selectAll()
    .where("hash", "=", hash)
    .where("stage", "=", "session")
    .where("expiresAt", ">", isoTime())
    .executeTakeFirst();
}

export async function deleteLinks(db: Database, by: "hash" | "owner", value: string) {
  await db.deleteFrom("dialboard_links").where(by, "=", value).execute();
  await bumpAccessVersion(db);
}
