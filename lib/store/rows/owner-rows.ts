import { sql } from "kysely";
import { LRUCache } from "lru-cache";
import { inBatches, ROWS_IN_INSERT } from "../../async/batch.ts";
import { giveWay } from "../../async/turns.ts";
import { type Database, isPostgres } from "../tables.ts";
import { GROUP_KEY } from "./layer-names.ts";
import { contains, type PageQuery, ROWS_IN_SCAN } from "./paging.ts";

/** Some owners by their ids, and all those who are directly in some groups. */
export interface OwnerSet {
  owners: readonly string[];
  groups: readonly string[];
}

const ownersOf = (db: Database, registry: string) =>
  db.selectFrom("dialboard_owners").where("registry", "=", registry);

/** Brings these owners' rows up to date with their values. It must run in the transaction that changes those. */
export async function refreshOwners(
  trx: Database,
  registry: string,
  owners: readonly string[],
): Promise<void> {
  for (const batch of inBatches(owners, ROWS_IN_INSERT)) {
    await sql`
      insert into dialboard_owners (registry, owner, "group", "hasValues")
      select registry, owner, max(case when key = ${GROUP_KEY} then value end),
        max(case when key <> ${GROUP_KEY} and value is not null then 1 else 0 end)
      from dialboard_values where registry = ${registry} and owner in (${sql.join(batch)})
      group by registry, owner
      on conflict (registry, owner) do update set "group" = excluded."group", "hasValues" = excluded."hasValues"`.execute(
      trx,
    );
  }
}

/** A query for the ids of the owners that are directly in these groups. */
export function selectMembers(db: Database, registry: string, groups: readonly string[]) {
  return ownersOf(db, registry)
    .select("owner")
    .where((eb) =>
      groups.length > 0
        ? eb(
            "group",
            "in",
            groups.map((id) => JSON.stringify(id)),
          )
        : eb.lit(false),
    );
}

/** Whether the column `owner` names one of a set. */
export function isInSet(db: Database, registry: string, { owners, groups }: OwnerSet) {
  const listed = owners.length > 0 ? [sql`owner in (${sql.join(owners)})`] : [];
  return sql<boolean>`(${sql.join([...listed, sql`owner in ${selectMembers(db, registry, groups)}`], sql` or `)})`;
}

export async function listMembers(
  db: Database,
  registry: string,
  groups: readonly string[],
): Promise<string[]> {
  return (await selectMembers(db, registry, groups).execute()).map(({ owner }) => owner);
}

/** The groups of those of these owners that are in one. */
export async function findGroupsOf(db: Database, registry: string, owners: readonly string[]) {
  const groups = new Map<string, string>();
  for (const batch of inBatches(owners))
    for (const { owner, group } of await ownersOf(db, registry)
      .select(["owner", "group"])
      .where("owner", "in", batch)
      .execute())
      if (group !== null) groups.set(owner, JSON.parse(group));
  return groups;
}

/** Finding a part's end takes half as long as searching it. Any id will do, so an outdated one does no harm. */
const windowEnds = new LRUCache<string, string>({ max: 1000, ttl: 10 * 60 * 1000 });

async function endOfWindow(db: Database, registry: string, after: string) {
  const id = `${registry}/${after}`;
  const next = ownersOf(db, registry).select("owner").where("owner", ">", after).orderBy("owner");
  if (!windowEnds.has(id))
    windowEnds.set(id, (await next.limit(1).offset(ROWS_IN_SCAN).executeTakeFirst())?.owner);
  return windowEnds.get(id);
}

/** A registry's owners after one, in consecutive parts. A query on SQLite blocks the process, so there each is small. */
async function* windowsOf(db: Database, registry: string, start: string) {
  for (let after = start; ; await giveWay()) {
    const end = isPostgres(db) ? undefined : await endOfWindow(db, registry, after);
    const rest = ownersOf(db, registry).where("owner", ">", after);
    yield end === undefined ? rest : rest.where("owner", "<=", end);
    if (end === undefined) return;
    after = end;
  }
}

export async function* scanMemberships(
  db: Database,
  registry: string,
): AsyncGenerator<[owner: string, group: string]> {
  const query = ownersOf(db, registry).select(["owner", "group"]).orderBy("owner").limit(1000);
  for (let after = ""; ; await giveWay()) {
    const rows = await query.where("owner", ">", after).execute();
    for (const { owner, group } of rows) if (group !== null) yield [owner, JSON.parse(group)];
    const last = rows.at(-1);
    if (!last) return;
    after = last.owner;
  }
}

/** How many owners have set at least one value. */
export async function countOwners(db: Database, registry: string): Promise<number> {
  let total = 0;
  for await (const owners of windowsOf(db, registry, "")) {
    const { amount } = await owners
      .select(({ fn }) => fn.sum("hasValues").as("amount"))
      .executeTakeFirstOrThrow();
    total += Number(amount);
  }
  return total;
}

/** The owners that have a value or a group, in order, without those that `except` names. */
export async function listStoredOwners(
  db: Database,
  registry: string,
  { search, after, limit }: PageQuery,
  except: "accounts" | readonly string[],
  within?: OwnerSet,
): Promise<string[]> {
  const parts = within
    ? [
        ownersOf(db, registry)
          .where("owner", ">", after)
          .where(isInSet(db, registry, within)),
      ]
    : windowsOf(db, registry, after);
  const excluded =
    except === "accounts" ? db.selectFrom("dialboard_accounts").select("id") : except;
  const found: string[] = [];
  for await (const owners of parts) {
    const rows = await owners
      .select("owner")
      .where(contains(db, "owner", search))
      .where((eb) => eb.or([eb("hasValues", "=", 1), eb("group", "is not", null)]))
      .$if(except.length > 0, (query) => query.where("owner", "not in", excluded))
      .orderBy("owner")
      .limit(limit - found.length)
      .execute();
    if (found.push(...rows.map(({ owner }) => owner)) === limit) break;
  }
  return found;
}
