// Counts that last for a window of time, which starts when a key is first counted.
import type { Database } from "../tables.ts";
import { isoTime, secondsFromNow } from "../time.ts";

function parseRow({ count, expiresAt }: { count: number; expiresAt: string | Date }) {
  return { count, secondsLeft: Math.ceil((new Date(expiresAt).getTime() - Date.now()) / 1000) };
}

const deleteExpired = (db: Database) =>
  db.deleteFrom("dialboard_attempts").where("expiresAt", "<=", isoTime()).execute();

function adding(db: Database, counts: { key: string; count: number }[], windowSeconds: number) {
  const expiresAt = secondsFromNow(windowSeconds);
  return db
    .insertInto("dialboard_attempts")
    .values(counts.map((each) => ({ ...each, expiresAt })))
    .onConflict((conflict) =>
      conflict.column("key").doUpdateSet((eb) => ({
        count: eb("dialboard_attempts.count", "+", eb.ref("excluded.count")),
      })),
    );
}

/** Counts one more attempt, and returns how many there are. */
export async function countAttempt(db: Database, key: string, windowSeconds: number) {
  await deleteExpired(db);
  const row = await adding(db, [{ key, count: 1 }], windowSeconds)
    .returning(["count", "expiresAt"])
    .executeTakeFirstOrThrow();
  return parseRow(row);
}

export async function addToCounts(
  db: Database,
  counts: { key: string; count: number }[],
  windowSeconds: number,
): Promise<void> {
  await deleteExpired(db);
  await adding(db, counts, windowSeconds).execute();
}

export async function readCounts(db: Database, keys: readonly string[]) {
  const rows = await db
    .selectFrom("dialboard_attempts")
    .selectAll()
    .where("key", "in", keys)
    .where("expiresAt", ">", isoTime())
    .execute();
  return new Map(rows.map((row) => [row.key, parseRow(row)]));
}

/** `prefix` must hold no LIKE wildcard. */
export async function deleteAttempts(db: Database, prefix: string): Promise<void> {
  await db.deleteFrom("dialboard_attempts").where("key", "like", `${prefix}%`).execute();
}
