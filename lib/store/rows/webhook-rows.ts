import type { Selectable, Updateable } from "kysely";
import { isReadOnly } from "../database-errors.ts";
import { endOf } from "../log-position.ts";
import type { Database, Tables } from "../tables.ts";
import { isoTime, secondsFromNow } from "../time.ts";
import { inWriteLock } from "../write-lock.ts";

export type WebhookRow = Selectable<Tables["dialboard_webhooks"]>;
export type WebhookUpdate = Updateable<Tables["dialboard_webhooks"]>;

const DAY_SECONDS = 24 * 60 * 60;
/** A webhook that no process has declared for this long no longer holds back pruning. */
const FORGET_AFTER_DAYS = 7;

const allWebhooks = (db: Database) => db.selectFrom("dialboard_webhooks").selectAll();

export function findWebhookRow(db: Database, name: string): Promise<WebhookRow | undefined> {
  return allWebhooks(db).where("name", "=", name).executeTakeFirst();
}

/** Records that these webhooks are declared. A new one starts at the end of the log. */
export async function registerWebhooks(db: Database, names: readonly string[]): Promise<void> {
  if (names.length === 0) return;
  const recent = allWebhooks(db)
    .where("name", "in", names)
    .where("declaredAt", ">", secondsFromNow(-DAY_SECONDS));
  if ((await recent.execute()).length === names.length) return;
  await inWriteLock(db, (trx, { lastChangeSet }) => {
    const [changeSet, position] = endOf(lastChangeSet);
    const now = isoTime();
    const fields = {
      changeSet,
      position,
      declaredAt: now,
      waitUntil: now,
      attempts: 0,
      failures: "[]",
    };
    return trx
      .insertInto("dialboard_webhooks")
      .values(names.map((name) => ({ ...fields, name })))
      .onConflict((conflict) => conflict.column("name").doUpdateSet({ declaredAt: now }))
      .execute();
  }).catch((error: unknown) => {
    // An application that only reads may have a connection that can't write.
    if (!isReadOnly(error)) throw error;
  });
}

/** Returns false, and changes nothing, unless the row still has the `expected` fields. */
export async function updateWebhookRow(
  db: Database,
  expected: Pick<WebhookRow, "name"> & Partial<WebhookRow>,
  update: WebhookUpdate,
): Promise<boolean> {
  const query = db
    .updateTable("dialboard_webhooks")
    .set(update)
    .where((eb) => eb.and(expected));
  return (await query.executeTakeFirstOrThrow()).numUpdatedRows > 0n;
}

/** The newest change set that every webhook is done with, if there are any. It forgets those that are gone. */
export async function lastDeliveredToAll(db: Database): Promise<number | undefined> {
  await db
    .deleteFrom("dialboard_webhooks")
    .where("declaredAt", "<", secondsFromNow(-FORGET_AFTER_DAYS * DAY_SECONDS))
    .execute();
  const done = (await allWebhooks(db).execute()).map(({ changeSet, position }) =>
    position === endOf(changeSet)[1] ? changeSet : changeSet - 1,
  );
  return done.length > 0 ? Math.min(...done) : undefined;
}
