import { sql } from "kysely";
import { type Database, isPostgres } from "../tables.ts";

export async function addHiddenKeys(db: Database): Promise<void> {
  const text = isPostgres(db) ? sql`text collate "C"` : sql`text`;
  const statements = [
    sql`create table dialboard_format (id integer primary key, migrations integer not null)`,
    sql`create table dialboard_hidden_keys (
      registry ${text} not null, key ${text} not null, primary key (registry, key))`,
    sql`create index dialboard_changes_removals on dialboard_changes (registry, owner, "changeSet")
      where action = 'group' and "newValue" is null`,
  ];
  for (const statement of statements) await statement.execute(db);
}
