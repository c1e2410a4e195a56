import type { Database } from "../tables.ts";
import { isoTime, secondsFromNow } from "../time.ts";

/** Counts one more attempt in the key's window, which starts with its first attempt. */
export async function countAttempt(db: Database, key: string, windowSeconds: number) {
  await db.deleteFrom("dialboard_attempts").where("expiresAt", "<=", isoTime()).execute();
  const { count, expiresAt } = await db
    .insertInto("dialboard_attempts")
    .values({ key, count: 1, expiresAt: secondsFromNow(windowSeconds) })
    .onConflict((conflict) =>
      conflict
        .column("key")
        .doUpdateSet((eb) => ({ count: eb("dialboard_attempts.count", "+", 1) })),
    )
    .returning(["count", "expiresAt"])
    .executeTakeFirstOrThrow();
  return { count, secondsLeft: Math.ceil((new Date(expiresAt).getTime() - Date.now()) / 1000) };
}

/** `prefix` must hold no LIKE wildcard. */
export async function deleteAttempts(db: Database, prefix: string): Promise<void> {
  await db.deleteFrom("dialboard_attempts").where("key", "like", `${prefix}%`).execute();
}
