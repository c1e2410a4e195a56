import type { Database } from "../tables.ts";
import { isInFuture, isoTime } from "../time.ts";

const identifier = "first-admin";

export async function insertSetupLink(db: Database, hash: string, expiresAt: string) {
  const now = isoTime();
  await db
    .insertInto("dialboard_verifications")
    .values({ id: hash, identifier, value: hash, expiresAt, createdAt: now, updatedAt: now })
    .execute();
}

export async function hasSetupLink(db: Database, hash: string): Promise<boolean> {
  const link = await db
    .selectFrom("dialboard_verifications")
    .select("expiresAt")
    .where("identifier", "=", identifier)
    .where("value", "=", hash)

    .executeTakeFirst();
  return link !== undefined && isInFuture(link.expiresAt);
}

export async function deleteSetupLinks(db: Database): Promise<void> {
  await db.deleteFrom("dialboard_verifications").where("identifier", "=", identifier).execute();
}
