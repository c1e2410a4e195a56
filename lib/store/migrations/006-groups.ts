import { sql } from "kysely";
import { type Database, isPostgres } from "../tables.ts";

const COUNTERS = [
  ["dialboard_state", "groupsVersion"],
  ["dialboard_values", "generation"],
  ["dialboard_changes", "isPersonal"],
  ["dialboard_accounts", "emailUnconfirmed"],
] as const;

export async function addGroups(db: Database): Promise<void> {
  const { schema } = db;
  for (const [table, name] of COUNTERS)
    await schema
      .alterTable(table)
      .addColumn(name, "integer", (c) => c.notNull().defaultTo(0))
      .execute();
  for (const table of ["dialboard_accounts", "dialboard_tokens"])
    await schema
      .alterTable(table)
      .addColumn("grantList", "text", (c) => c.notNull().defaultTo("[]"))
      .execute();

  const text = isPostgres(db) ? sql`text collate "C"` : sql`text`;
  const statements = [
    sql`create table dialboard_owners (
      registry ${text} not null, owner ${text} not null, "group" ${text}, "hasValues" integer not null,
      primary key (registry, owner)) ${isPostgres(db) ? sql`` : sql`without rowid`}`,
    sql`insert into dialboard_owners (registry, owner, "hasValues")
      select distinct registry, owner, 1 from dialboard_values where owner <> '' and value is not null`,
    sql`update dialboard_changes set "isPersonal" = 1
      where registry = 'user' and owner <> '' and exists (
        select 1 from dialboard_change_sets
        where id = "changeSet" and (via in ('code', 'token') or "authorId" = owner))`,
    sql`create index dialboard_owners_group on dialboard_owners (registry, "group", owner) where "group" is not null`,
    sql`create index dialboard_values_short on dialboard_values (registry, key, value, owner) where length(value) <= 100`,
    sql`create index dialboard_values_long on dialboard_values (registry, key, owner) where length(value) > 100`,
    sql`create index dialboard_changes_general on dialboard_changes ("changeSet", position) where "isPersonal" = 0`,
    sql`create index dialboard_changes_general_registry on dialboard_changes (registry, "changeSet", position) where "isPersonal" = 0`,
    sql`create index dialboard_files_owner on dialboard_files (registry, owner)`,
  ];
  for (const statement of statements) await statement.execute(db);
}
