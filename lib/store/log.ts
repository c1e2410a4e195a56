import { type Selectable, sql } from "kysely";
import type { Via } from "../model/history.ts";
import { contains } from "./paging.ts";
import { advance } from "./state.ts";
import { type Database, isoTime, type Tables } from "./tables.ts";
import { inWriteLock } from "./transaction.ts";
import { inBatches } from "./values.ts";

/** Stands in the log for a secret's value. It is not JSON, so no value can be mistaken for it. */
export const SECRET_MARK = "secret";

export interface Author {
  id?: string | undefined;
  name?: string | undefined;
  via: Via;
}

export type LogRow = Omit<Selectable<Tables["dialboard_changes"]>, "changeSet" | "position">;
export type LoggedChange = Awaited<ReturnType<typeof readLog>>[number];

/** A place in the log. */
export type Position = readonly [changeSet: number, position: number];

/** Must run inside the transaction that makes the changes. */
export async function appendToLog(
  trx: Database,
  author: Author,
  reason: string | undefined,
  rows: readonly LogRow[],
) {
  const id = await advance(trx);
  await trx
    .insertInto("dialboard_change_sets")
    .values({
      id,
      at: isoTime(),
      authorId: author.id ?? null,
      authorName: author.name ?? null,
      via: author.via,
      reason: reason || null,
    })
    .execute();
  for (const batch of inBatches(
    rows.map((row, position) => ({ ...row, changeSet: id, position })),
  )) {
    await trx.insertInto("dialboard_changes").values(batch).execute();
  }
}

/** Every condition that is given must hold. */
export interface LogFilter {
  registries?: readonly string[] | undefined;
  registry?: string | undefined;
  key?: string | undefined;
  /** The empty text is the shared layer. */
  owners?: readonly string[] | undefined;
  /** An author's id, or a part of their name. */
  author?: string | undefined;
  from?: string | undefined;
  until?: string | undefined;
  changeSet?: number | undefined;
  before?: Position | undefined;
  after?: Position | undefined;
  /** Places to leave out, as `registry` or `registry/key`. */
  except?: readonly string[];
}

export function readLog(db: Database, filter: LogFilter, order: "asc" | "desc", limit: number) {
  const {
    registries,
    registry,
    key,
    owners,
    author,
    from,
    until,
    changeSet,
    before,
    after,
    except = [],
  } = filter;
  return db
    .selectFrom("dialboard_changes")
    .innerJoin("dialboard_change_sets", "id", "changeSet")
    .selectAll("dialboard_changes")
    .select(["at", "authorId", "authorName", "via", "reason"])
    .where((eb) => {
      const place = eb.refTuple("changeSet", "position");
      const conditions = [
        registries !== undefined && eb("registry", "in", registries),
        registry !== undefined && eb("registry", "=", registry),
        key !== undefined && eb("key", "=", key),
        owners !== undefined && (owners.length > 0 ? eb("owner", "in", owners) : eb.lit(false)),
        author !== undefined &&
          eb.or([eb("authorId", "=", author), contains("authorName", author)]),
        from !== undefined && eb("at", ">=", from),
        until !== undefined && eb("at", "<=", until),
        changeSet !== undefined && eb("changeSet", "=", changeSet),
        before !== undefined && eb(place, "<", eb.tuple(...before)),
        after !== undefined && eb(place, ">", eb.tuple(...after)),
        except.length > 0 && eb("registry", "not in", except),
        except.length > 0 &&
          eb(sql<string>`${eb.ref("registry")} || '/' || ${eb.ref("key")}`, "not in", except),
      ];
      return eb.and(conditions.filter((condition) => condition !== false));
    })
    .orderBy("changeSet", order)
    .orderBy("position", order)
    .limit(limit)
    .execute();
}

const PAGE_SIZE = 1000;

/** Oldest first, a page at a time. */
export async function* scanLog(db: Database, filter: LogFilter): AsyncGenerator<LoggedChange> {
  for (let { after } = filter; ; ) {
    const rows = await readLog(db, { ...filter, after }, "asc", PAGE_SIZE);
    yield* rows;
    const last = rows[PAGE_SIZE - 1];
    if (!last) return;
    after = [last.changeSet, last.position];
  }
}

/** Deletes the change sets from before a time, and notes how far the log now reaches back. */
export async function pruneLog(db: Database, olderThan: string): Promise<void> {
  const newest = await db
    .selectFrom("dialboard_change_sets")
    .select(["id", "at"])
    .where("at", "<", olderThan)
    .orderBy("id", "desc")
    .limit(1)
    .executeTakeFirst();
  if (!newest) return;
  await inWriteLock(db, async (trx) => {
    await trx.deleteFrom("dialboard_changes").where("changeSet", "<=", newest.id).execute();
    await trx.deleteFrom("dialboard_change_sets").where("id", "<=", newest.id).execute();
    await trx
      .updateTable("dialboard_state")
      .set({ prunedChangeSet: newest.id, prunedAt: isoTime(newest.at) })
      .where("prunedChangeSet", "<", newest.id)
      .execute();
  });
}
