import { sql } from "kysely";
import { inBatches } from "../../shared/async/batch.ts";
import { giveWay } from "../../shared/async/turns.ts";
import type { Database } from "../tables.ts";
import { GROUP_KEY } from "./group-rows.ts";
import { isOneOf, selectTexts } from "./json-rows.ts";
import { contains, LONG, type PageQuery } from "./paging.ts";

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
  // As subqueries, these use the primary key even while PostgreSQL's statistics are outdated.
  const rows = sql`dialboard_values as own where registry = ${registry} and owner = given.value`;
  for (const batch of inBatches(owners)) {
    await sql`
      insert into dialboard_owners (registry, owner, "group", "hasValues")
      select ${registry}, given.value, (select own.value from ${rows} and key = ${GROUP_KEY}),
        (select max(case when key <> ${GROUP_KEY} and own.value is not null then 1 else 0 end) from ${rows})
      from (${selectTexts(trx, batch)}) as given where true
      on conflict (registry, owner) do update set "group" = excluded."group", "hasValues" = excluded."hasValues"`.execute(
      trx,
    );
  }
}

/** A query for the ids of the owners that are directly in these groups. */
function selectMembers(db: Database, registry: string, groups: readonly string[]) {
  const stored = groups.map((id) => JSON.stringify(id));
  return ownersOf(db, registry)
    .select("owner")
    .where(isOneOf(db, "group", stored));
}

/** Whether the column `owner` names one of a set. */
export function isInSet(db: Database, registry: string, { owners, groups }: OwnerSet) {
  const isMember = sql<boolean>`owner in ${selectMembers(db, registry, groups)}`;
  if (owners.length === 0) return isMember;
  return sql<boolean>`(${isOneOf(db, "owner", owners)} or ${isMember})`;
}

const MEMBERS_IN_PAGE = 5000;

/** The owners that are directly in these groups. */
export async function listMembers(
  db: Database,
  registry: string,
  groups: readonly string[],
): Promise<string[]> {
  const members: string[] = [];
  for (const batch of inBatches(groups)) {
    const query = selectMembers(db, registry, batch)
      .select("group")
      .orderBy("group")
      .orderBy("owner")
      .limit(MEMBERS_IN_PAGE);
    for (let page = query; ; ) {
      const rows = await page.execute();
      for (const { owner } of rows) members.push(owner);
      const last = rows[MEMBERS_IN_PAGE - 1];
      if (!last) break;
      page = query.where(sql<boolean>`("group", owner) > (${last.group}, ${last.owner})`);
      await giveWay();
    }
  }
  return members;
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
  const { amount } = await ownersOf(db, registry)
    .select(({ fn }) => fn.sum("hasValues").as("amount"))
    .modifyEnd(LONG)
    .executeTakeFirstOrThrow();
  return Number(amount);
}

/** The owners that have a value or a group, in order, without those that `except` names. */
export async function listStoredOwners(
  db: Database,
  registry: string,
  { search, after, limit }: PageQuery,
  except: "accounts" | readonly string[],
  within?: OwnerSet,
): Promise<string[]> {
  const all = ownersOf(db, registry).where("owner", ">", after);
  const owners = within ? all.where(isInSet(db, registry, within)) : all;
  const isExcluded =
    except === "accounts"
      ? sql`owner in (select id from dialboard_accounts)`
      : isOneOf(db, "owner", except);

  const rows = await owners
    .select("owner")
    .where(contains(db, "owner", search))
    .where((eb) => eb.or([eb("hasValues", "=", 1), eb("group", "is not", null)]))
    .where(sql<boolean>`not (${isExcluded})`)
    .orderBy("owner")
    .limit(limit)
    .$if(search !== "", (query) => query.modifyEnd(LONG))
    .execute();
  return rows.map(({ owner }) => owner);
}
