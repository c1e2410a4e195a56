// The entries and the owners' overrides that every part of the benchmark uses.
import { createJiti } from "jiti";
import { sql } from "kysely";

export const ENTRIES = 200;
export const VALUES = "/api/v1/registries/global/values";
const SECTION_SIZE = 20;
export const OVERRIDES = 5;

/** @typedef {keyof typeof KINDS} Mix */

/** The kinds of entry, which take turns. Each is the source of a function from the entry's number. */
const KINDS = {
  plain: `
    () => ({ schema: z.boolean(), default: true }),
    (n) => ({ schema: z.int().min(0), default: n }),
    (n) => ({ schema: z.string().min(1).max(200), default: "Text " + n }),
    () => ({ schema: z.enum(["low", "medium", "high"]), default: "low" })`,
  realistic: `
    () => ({ schema: z.boolean(), default: true }),
    (n) => ({ schema: z.int().min(0), default: n }),
    (n) => ({ schema: field.url(), default: "https://example.com/" + n }),
    (n) => ({ schema: z.string().trim().refine((text) => !text.includes("<")), default: "Text " + n }),
    () => ({ schema: field.dateTime(), default: "2030-01-01T09:00:00Z" }),
    () => ({ schema: field.duration({ max: "P1D" }), default: "PT30M" }),
    () => ({ schema: field.multiChoice(["mail", "push", "sms"]), default: ["mail"] }),
    () => ({ schema: field.decimal({ places: 2, min: 0 }), default: "12.50" }),
    () => ({ schema: z.object({ host: z.string(), port: z.int().default(25) }), default: { host: "mail" } }),
    (n) => ({ schema: z.int(), default: (owner) => n + (owner?.length ?? 0) })`,
};

/** What stands around the number in an override's JSON, for the realistic kinds that are text. */
const AROUND_NUMBER = new Map([
  [3, ['"Text ', '"']],
  [5, ['"PT', 'M"']],
  [7, ['"', '.50"']],
]);

export const keyOf = (/** @type {number} */ n) => `s${Math.floor(n / SECTION_SIZE)}.e${n}`;

/**
 * The value that an owner has chosen for its nth override, and the entry that has it.
 * @param {number} owner
 * @param {number} nth
 * @param {Mix} mix
 */
export function overrideOf(owner, nth, mix) {
  const entry = ((owner + nth * 10) % 50) * 4 + 1;
  const around = (mix === "realistic" && AROUND_NUMBER.get(entry % 10)) || ["", ""];
  return { key: keyOf(entry), value: JSON.parse(around.join(String((owner + nth) % 97))) };
}

/**
 * @param {number} entries
 * @param {string[]} registries
 * @param {Mix} mix
 */
export const definitionsOf = (entries, registries, mix = "plain") => `
  import { field, globalSettings, userPreferences, z } from "dialboard";
  const words = ["mail", "cache", "upload", "search", "billing", "export", "theme"];
  const kinds = [${KINDS[mix]}];
  for (const registry of [${registries}]) {
    for (let first = 0; first < ${entries}; first += ${SECTION_SIZE}) {
      const section = registry.section("s" + first / ${SECTION_SIZE});
      for (let n = first; n < first + ${SECTION_SIZE}; n++) {
        const [title, description] = ["Setting " + n, "Changes how " + words[n % 7] + " works."];
        section.entry("e" + n, { ...kinds[n % kinds.length](n), title, description });
      }
    }
  }`;

export const GROUPS = 10_000;
const TEAM_OF_OWNER = sql`'"g' || (1000 + n % 9000) || '"'`;

/**
 * 100 organisations hold 900 departments, which hold 9,000 teams. Each group switches one entry off.
 * @param {import("kysely").RawBuilder<unknown>} owners
 */
function groupStatements(owners) {
  const groups = sql`with recursive numbers(n) as
    (select 0 union all select n + 1 from numbers where n + 1 < ${sql.lit(GROUPS)})`;
  const insert = sql`insert into dialboard_values (registry, owner, key, value, version)`;
  const layer = sql`'user', ${sql.lit("\u0001group\u0001g")} || n`;
  const parent = sql`case when n < 100 then ''
    else ',"parent":"g' || (case when n < 1000 then n % 100 else 100 + n % 900 end) || '"' end`;
  const entry = sql`(n % 47 * 4)`;
  return [
    sql`${groups} ${insert}
      select ${layer}, '@group', '{"title":"Group ' || n || '"' || ${parent} || '}', 1 from numbers`,
    sql`${groups} ${insert}
      select ${layer}, 's' || (${entry} / ${sql.lit(SECTION_SIZE)}) || '.e' || ${entry}, 'false', 1 from numbers`,
    sql`${owners} ${insert} select 'user', 'o' || n, '@group', ${TEAM_OF_OWNER}, 1 from owners`,
    sql`update dialboard_state set "groupsVersion" = "lastChangeSet" + 1`,
  ];
}

/**
 * Gives each owner its overrides, and one row of history. It is SQL, because a million saves take long.
 * @param {Record<string, string>} env
 * @param {number} count
 * @param {Mix} mix
 * @param {boolean} inGroups Whether every owner is three groups deep.
 */
export async function seedOwners(env, count, mix, inGroups) {
  // The package does not export its store, so this loads the sources.
  const jiti = createJiti(import.meta.url, { fsCache: false });
  /** @type {typeof import("../lib/runtime/project/data-folder.ts")} */
  const { openDatabaseAt } = await jiti.import("../lib/runtime/project/data-folder.ts");
  /** @type {typeof import("../lib/runtime/project/project-options.ts")} */
  const { readProjectOptions } = await jiti.import("../lib/runtime/project/project-options.ts");
  const { db, feed, close } = await openDatabaseAt(readProjectOptions(env));
  const isPostgres = Boolean(env.DIALBOARD_DATABASE_URL);
  const first = sql.lit(feed.state.lastChangeSet + 1);
  const owners = sql`with recursive owners(n) as
    (select 0 union all select n + 1 from owners where n + 1 < ${sql.lit(count)})`;
  const entry = sql`(((n + nth * 10) % 50) * 4 + 1)`;
  const place = sql`'user', 'o' || n, 's' || (${entry} / ${sql.lit(SECTION_SIZE)}) || '.e' || ${entry}`;
  const number = sql`cast((n + nth) % 97 as text)`;
  const texts = [...AROUND_NUMBER].map(
    ([kind, [before, after]]) =>
      sql`when ${sql.lit(kind)} then ${sql.lit(before)} || ${number} || ${sql.lit(after)}`,
  );
  const value =
    mix === "plain"
      ? number
      : sql`case ${entry} % 10 ${sql.join(texts, sql` `)} else ${number} end`;
  const nths = (/** @type {number} */ length) =>
    sql`(${sql.raw(Array.from({ length }, (_, nth) => `select ${nth} as nth`).join(" union all "))}) nths`;
  // Building an index afterwards is several times faster than keeping it up to date.
  const listed = isPostgres
    ? sql`select indexname as name, indexdef as sql from pg_indexes
        where schemaname = current_schema() and indexdef not like 'CREATE UNIQUE %'`
    : sql`select name, sql from sqlite_master where type = 'index' and sql is not null`;
  const indexes = /** @type {{ name: string, sql: string }[]} */ ((await listed.execute(db)).rows);
  for (const statement of [
    isPostgres ? sql`set maintenance_work_mem = '1GB'` : sql`pragma cache_size = -1000000`,
    ...indexes.map(({ name }) => sql`drop index ${sql.id(name)}`),
    sql`${owners} insert into dialboard_values (registry, owner, key, value, version, lock)
      select ${place}, ${value}, 1, null from owners cross join ${nths(OVERRIDES)}`,
    sql`${owners} insert into dialboard_change_sets
      select n + ${first}, ${sql.lit(new Date().toISOString())}, null, 'seed', 'code', null, null from owners`,
    sql`${owners} insert into dialboard_changes
      select n + ${first}, 0, ${place}, 'set', null, ${value}, 1, 1 from owners cross join ${nths(1)}`,
    sql`${owners} insert into dialboard_owners
      select 'user', 'o' || n, ${inGroups ? TEAM_OF_OWNER : sql`null`}, 1 from owners`,
    ...(inGroups ? groupStatements(owners) : []),
    sql`update dialboard_state set "lastChangeSet" = "lastChangeSet" + ${count}`,
    ...indexes.map((index) => sql.raw(index.sql)),
    // What autovacuum would have done to a database that had grown over time.
    ...(isPostgres ? [sql`vacuum analyze`, sql`checkpoint`] : []),
  ])
    await statement.execute(db);
  await close();
}

export const sharedValueOf = (/** @type {number} */ n) => [true, n, `Saved ${n}`, "high"][n % 4];

/**
 * Stores a shared value for every entry, so that no read gets by with defaults.
 * @param {(path: string, method: string, data: unknown) => Promise<unknown>} call
 */
export function storeShared(call) {
  const changes = Array.from({ length: ENTRIES }, (_, n) => ({
    key: keyOf(n),
    value: sharedValueOf(n),
  }));
  return call(VALUES, "PATCH", { changes });
}
