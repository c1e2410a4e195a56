import { sql } from "kysely";
import { type Database, isPostgres } from "../tables.ts";

export async function addProposals(db: Database): Promise<void> {
  const text = isPostgres(db) ? sql`text collate "C"` : sql`text`;
  const statements = [
    sql`alter table dialboard_state add column "lastProposal" integer not null default 0`,
    sql`alter table dialboard_state add column "dueAt" text`,
    sql`alter table dialboard_change_sets add column proposal text`,
    sql`create table dialboard_proposals (
      id integer primary key, status text not null, revision integer not null,
      author text not null, "authorId" text not null, reason text, "ignoresLocks" integer not null,
      at text, until text, "dueAt" ${text}, "updatedAt" ${text} not null, steps text not null, problem text)`,
    sql`create table dialboard_proposed (
      proposal integer not null references dialboard_proposals (id) on delete cascade, position integer not null,
      registry ${text} not null, owner ${text} not null, key ${text} not null,
      version integer not null, "sharedVersion" text, "appliedVersion" integer, "changesValue" integer not null,
      "oldValue" text, "newValue" text, "oldLock" text, "newLock" text,
      primary key (proposal, position))`,
    sql`create table dialboard_webhooks (
      name ${text} primary key, "changeSet" integer not null, position integer not null,
      "declaredAt" ${text} not null, "deliveredAt" text, attempts integer not null, failures text not null,
      "waitUntil" ${text} not null, lease text)`,
    sql`create index dialboard_proposals_due on dialboard_proposals ("dueAt") where "dueAt" is not null`,
    sql`create index dialboard_proposals_status on dialboard_proposals (status, id)`,
    sql`create index dialboard_proposed_key on dialboard_proposed (registry, key, owner)`,
  ];
  for (const statement of statements) await statement.execute(db);
}
