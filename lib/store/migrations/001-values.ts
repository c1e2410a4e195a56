import type { Database } from "../tables.ts";

export async function createValues({ schema }: Database): Promise<void> {
  const state = schema.alterTable("dialboard_state");
  for (const counter of ["lastChangeSet", "erasedVersion", "prunedChangeSet"]) {
    await state.addColumn(counter, "integer", (column) => column.notNull().defaultTo(0)).execute();
  }
  await state.addColumn("prunedAt", "timestamptz").execute();

  await schema
    .createTable("dialboard_values")
    .addColumn("registry", "text", (column) => column.notNull())
    .addColumn("owner", "text", (column) => column.notNull())
    .addColumn("key", "text", (column) => column.notNull())
    .addColumn("value", "text")
    .addColumn("version", "integer", (column) => column.notNull())
    .addColumn("lock", "text")
    .addPrimaryKeyConstraint("dialboard_values_pk", ["registry", "owner", "key"])
    .execute();

  await schema
    .createTable("dialboard_change_sets")
    .addColumn("id", "integer", (column) => column.primaryKey())
    .addColumn("at", "timestamptz", (column) => column.notNull())
    .addColumn("authorId", "text")
    .addColumn("authorName", "text")
    .addColumn("via", "text", (column) => column.notNull())
    .addColumn("reason", "text")
    .execute();

  await schema
    .createTable("dialboard_changes")
    .addColumn("changeSet", "integer", (c) => c.notNull().references("dialboard_change_sets.id"))
    .addColumn("position", "integer", (column) => column.notNull())
    .addColumn("registry", "text", (column) => column.notNull())
    .addColumn("owner", "text", (column) => column.notNull())
    .addColumn("key", "text", (column) => column.notNull())
    .addColumn("action", "text", (column) => column.notNull())
    .addColumn("oldValue", "text")
    .addColumn("newValue", "text")
    .addColumn("version", "integer", (column) => column.notNull())
    .addPrimaryKeyConstraint("dialboard_changes_pk", ["changeSet", "position"])
    .execute();

  for (const column of ["key", "owner"]) {
    await schema
      .createIndex(`dialboard_changes_${column}`)
      .on("dialboard_changes")
      .columns(["registry", column, "changeSet", "position"])
      .execute();
  }
}
