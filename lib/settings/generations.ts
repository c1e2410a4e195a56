// An entry's definitions are numbered in the order in which the database first saw them, and each
// stored value has the number of the one that saved it. That tells an older value from a newer one,
// whatever the order of deploys and rollbacks.
import { createHash } from "node:crypto";
import type { Entry } from "../catalog/compile/compile-entry.ts";
import type { Definitions } from "../catalog/compile/compile-registries.ts";
import { isReadOnly } from "../store/database-errors.ts";
import { readSchemaHistory, recordSchemas } from "../store/rows/schema-rows.ts";
import { PURGED } from "../store/rows/value-rows.ts";
import type { Database } from "../store/tables.ts";

const generations = new WeakMap<Entry, number>();

/** The only entries that are never numbered are those that stand in for an orphan in a purge. */
export const generationOf = (entry: Entry) => generations.get(entry) ?? PURGED;

/** These don't change what is valid, and a computed one would differ at every start. */
const isAnnotation = (keyword: string, value: unknown) =>
  keyword === "default" ||
  (typeof value === "string" && (keyword === "title" || keyword === "description"));

function fingerprintOf({ schema, migrate }: Entry): string {
  const text = JSON.stringify([schema.declared, String(migrate)], (keyword, value) =>
    isAnnotation(keyword, value) ? undefined : value,
  );
  return createHash("sha256").update(text).digest("hex").slice(0, 16);
}

/** Numbers each entry's definition. With `record`, new ones are added to the database. */
export async function numberDefinitions(
  db: Database,
  { registries }: Definitions,
  { record }: { record: boolean },
) {
  const all = [...registries.values()].flatMap(({ name, entries }) =>
    [...entries.values()].map((entry) => ({
      entry,
      registry: name,
      key: entry.key,
      fingerprint: fingerprintOf(entry),
    })),
  );
  const known = await readSchemaHistory(db);
  const unseen = all.filter((each) => !known(each).includes(each.fingerprint));
  const historyOf =
    record && unseen.length > 0
      ? await recordSchemas(db, unseen).catch((error: unknown) => {
          // An application that only reads may have a connection that can't write.
          if (isReadOnly(error)) return known;
          throw error;
        })
      : known;
  for (const each of all) {
    const history = historyOf(each);
    generations.set(each.entry, history.indexOf(each.fingerprint) + 1 || history.length + 1);
  }
}
