import { type Selectable, sql } from "kysely";
import { giveWay } from "../../shared/async/turns.ts";
import type { Layer } from "../../shared/protocol/layers.ts";
import type { ProposalLink, Via } from "../../shared/protocol/replies.ts";
import { PREFERENCES } from "../../shared/protocol/values.ts";
import type { LogPosition } from "../log-position.ts";
import { positionOf } from "../log-position.ts";
import type { Database, Tables } from "../tables.ts";
import { isoTime } from "../time.ts";
import { insertsOf, runAll, type Statement } from "./json-rows.ts";
import { layerName, parseLayerName } from "./layer-names.ts";
import type { GroupPeriod } from "./layer-scopes.ts";
import { isInPeriods, isInScopes, type LayerScope, matchesScope } from "./layer-scopes.ts";
import { bytesIn, contains, LONG, readPage } from "./paging.ts";
import { nextChangeSetId } from "./state-row.ts";

/** Replaces a secret's value in the log. It is not JSON, so no value can be mistaken for it. */
export const SECRET_MARK = "secret";

export interface Author {
  id?: string | undefined;
  name?: string | undefined;
  via: Via;
}

export type LogRow = Omit<
  Selectable<Tables["dialboard_changes"]>,
  "changeSet" | "position" | "isPersonal"
>;
export type LoggedChange = Awaited<ReturnType<typeof readLog>>[number];

export interface LogEntry {
  author: Author;
  reason?: string | undefined;
  proposal?: ProposalLink | undefined;
  rows: Iterable<LogRow>;
}

/** Whether a person, or an application for them, changed their preferences. An operator's work does not count. */
function isPersonal({ registry, owner: name }: LogRow, { id, via }: Author): boolean {
  const { owner } = parseLayerName(name);
  return (
    registry === PREFERENCES &&
    owner !== undefined &&
    (via === "code" || via === "token" || id === owner)
  );
}

const CHANGE_SET_COLUMNS = {
  id: "integer",
  at: "timestamptz",
  authorId: "text",
  authorName: "text",
  via: "text",
  reason: "text",
  proposal: "text",
} as const;
const CHANGE_COLUMNS = {
  changeSet: "integer",
  position: "integer",
  registry: "text",
  owner: "text",
  key: "text",
  action: "text",
  oldValue: "text",
  newValue: "text",
  version: "integer",
  isPersonal: "integer",
} as const;

function* changeRows(first: number, entries: readonly LogEntry[]) {
  for (const [index, { rows, author }] of entries.entries()) {
    let position = 0;
    for (const row of rows) {
      const isOwn = Number(isPersonal(row, author));
      yield { changeSet: first + index, position, isPersonal: isOwn, ...row };
      position++;
    }
  }
}

/** The statements that log a change set for each entry, with the ids from `first` on. */
export function* logInserts(
  trx: Database,
  first: number,
  entries: readonly LogEntry[],
): Generator<Statement> {
  const at = isoTime();
  const changeSets = entries.map(({ author: { id, name, via }, reason, proposal }, index) => ({
    id: first + index,
    at,
    authorId: id,
    // PostgreSQL refuses JSON that has half a surrogate pair.
    authorName: name?.toWellFormed(),
    via,
    reason: reason?.toWellFormed() || null,
    proposal: proposal ? JSON.stringify(proposal) : null,
  }));
  yield* insertsOf(trx, "dialboard_change_sets", CHANGE_SET_COLUMNS, changeSets);
  yield* insertsOf(trx, "dialboard_changes", CHANGE_COLUMNS, changeRows(first, entries));
}

/** Logs a change set. It must run inside the transaction that makes the changes. */
export async function appendToLog(trx: Database, entry: LogEntry): Promise<void> {
  await runAll(trx, logInserts(trx, await nextChangeSetId(trx), [entry]));
}

/** Every condition that is given must hold. */
export interface LogFilter {
  registries?: readonly string[] | undefined;
  registry?: string | undefined;
  key?: string | undefined;
  layer?: Layer | undefined;
  /** The change must be in one of them. */
  periods?: readonly GroupPeriod[] | undefined;
  /** One of them must cover the change. */
  scopes?: readonly LayerScope[] | undefined;
  withoutPersonal?: boolean | undefined;
  /** An author's id, or a part of their name. */
  author?: string | undefined;
  from?: string | undefined;
  until?: string | undefined;
  changeSet?: number | undefined;
  changeSets?: readonly number[] | undefined;
  before?: LogPosition | undefined;
  after?: LogPosition | undefined;
  /** Registries and entries to exclude, as `registry` or `registry/key`. */
  except?: readonly string[];
}

/** The conditions of a filter that say what a reader may see. */
export interface LogAccess extends Pick<LogFilter, "registries" | "scopes"> {
  except: readonly string[];
}

function matching(db: Database, filter: LogFilter, order: "asc" | "desc", limit: number) {
  const {
    registries,
    registry,
    key,
    layer,
    periods,
    scopes,
    withoutPersonal,
    author,
    from,
    until,
    changeSet,
    changeSets,
    before,
    after,
    except = [],
  } = filter;

  const onlyChangeSet = changeSet ?? (changeSets?.length === 1 ? changeSets[0] : undefined);
  const filtersChangeSets = scansChangeSets(filter);
  // A cross join makes SQLite scan the change sets first, and read only the matches' changes.
  const joined = filtersChangeSets
    ? db
        .selectFrom("dialboard_change_sets")
        .crossJoin("dialboard_changes")
        .whereRef("id", "=", "changeSet")
    : db.selectFrom("dialboard_changes").innerJoin("dialboard_change_sets", "id", "changeSet");
  return joined
    .where((eb) => {
      const logPosition = eb.refTuple("changeSet", "position");
      const conditions = [
        registries !== undefined &&
          (registries.length > 0 ? eb("registry", "in", registries) : eb.lit(false)),
        registry !== undefined && eb("registry", "=", registry),
        // An owner has fewer changes than a key, so `||` stops SQLite from using the key's index.
        key !== undefined &&
          eb(layer ? sql<string>`${eb.ref("key")} || ''` : eb.ref("key"), "=", key),
        layer !== undefined && eb("owner", "=", layerName(layer)),
        scopes !== undefined && isInScopes(db, scopes, "log"),
        periods !== undefined && isInPeriods(db, periods),
        withoutPersonal === true && eb("isPersonal", "=", sql.lit(0)),
        author !== undefined &&
          eb.or([eb("authorId", "=", author), contains(db, "authorName", author)]),
        from !== undefined && eb("at", ">=", from),
        until !== undefined && eb("at", "<=", until),
        changeSet !== undefined && eb("changeSet", "=", changeSet),
        changeSets !== undefined && eb(filtersChangeSets ? "id" : "changeSet", "in", changeSets),
        before !== undefined && filtersChangeSets && eb("id", "<=", before[0]),
        before !== undefined && eb(logPosition, "<", eb.tuple(...before)),
        after !== undefined && eb(logPosition, ">", eb.tuple(...after)),
        // Without these, each page of one large change set would be read from its first change on.
        before !== undefined && before[0] === onlyChangeSet && eb("position", "<", before[1]),
        after !== undefined && after[0] === onlyChangeSet && eb("position", ">", after[1]),
        except.length > 0 && eb("registry", "not in", except),
        except.length > 0 &&
          eb(sql<string>`${eb.ref("registry")} || '/' || ${eb.ref("key")}`, "not in", except),
      ];
      return eb.and(conditions.filter((condition) => condition !== false));
    })
    .orderBy(filtersChangeSets ? "id" : "changeSet", order)
    .orderBy("position", order)
    .limit(limit);
}

/** No index helps with an author or a time, so such a filter may look at every change set. */
const scansChangeSets = ({ author, from, until, key, layer, scopes, withoutPersonal }: LogFilter) =>
  (author ?? from ?? until) !== undefined &&
  (key ?? layer ?? scopes) === undefined &&
  !withoutPersonal;

export function readLog(db: Database, filter: LogFilter, order: "asc" | "desc", limit: number) {
  return matching(db, filter, order, limit)
    .selectAll("dialboard_changes")
    .select(["at", "authorId", "authorName", "via", "reason", "proposal"])
    .$if(mayScanMany(filter), (query) => query.modifyEnd(LONG))
    .execute();
}

const mayScanMany = ({ author, from, until, scopes }: LogFilter) =>
  (author ?? from ?? until ?? scopes) !== undefined;

/** Like `readLog`, but with fewer changes if their values are large. */
export function readLogPage(db: Database, filter: LogFilter, order: "asc" | "desc", limit: number) {
  const measure = (count: number) =>
    matching(db, filter, order, count)
      .select(["changeSet", bytesIn("oldValue", "newValue").as("bytes")])
      .$if(mayScanMany(filter), (query) => query.modifyEnd(LONG))
      .execute();
  return readPage(limit, measure, (fitting) => {
    const changeSets = [...new Set(fitting.map(({ changeSet }) => changeSet))];
    return readLog(db, { ...filter, changeSets }, order, fitting.length);
  });
}

/**
 * Whether a reader may see a change, without a query. It does not know the members of groups.
 */
export function isInLogAccess(
  { registries, scopes, except }: LogAccess,
  change: ChangeSummary,
): boolean {
  return (
    (registries?.includes(change.registry) ?? true) &&
    (scopes?.some((scope) => matchesScope(scope, change)) ?? true) &&
    !except.includes(change.registry) &&
    !except.includes(`${change.registry}/${change.key}`)
  );
}

/** A change without its values or its author. */
export type ChangeSummary = Awaited<ReturnType<typeof readSummaries>>[number];

/** Oldest first. */
export function readSummaries(db: Database, filter: LogFilter, limit: number) {
  return matching(db, filter, "asc", limit)
    .select(["changeSet", "position", "registry", "owner", "key", "action", "version"])
    .execute();
}

const PAGE_SIZE = 500;

/** Oldest first, a page at a time. */
export async function* scanLog(db: Database, filter: LogFilter): AsyncGenerator<LoggedChange> {
  for (let { after } = filter; ; await giveWay()) {
    const { rows, hasMore } = await readLogPage(db, { ...filter, after }, "asc", PAGE_SIZE);
    yield* rows;
    const last = rows.at(-1);
    if (!last || !hasMore) return;
    after = positionOf(last);
  }
}
