// An entry's definitions are numbered in the order in which the database first saw them, and each
// stored value has the number of the one that saved it. That tells an older value from a newer one,
// whatever the order of deploys and rollbacks.
import { createHash } from "node:crypto";
import type { Entry } from "../catalog/compile/compile-entry.ts";
import type { Definitions } from "../catalog/compile/compile-registries.ts";
import { flatMapInTurns } from "../shared/async/turns.ts";
import { isReadOnly } from "../store/database-errors.ts";
import { readSchemaHistory, recordSchemas } from "../store/rows/schema-rows.ts";
import { PURGED } from "../store/rows/value-rows.ts";
import type { Database } from "../store/tables.ts";

const generations = new WeakMap<Entry, number>();

/** For a write. The only entries that are not numbered then are those that stand in for an orphan in a purge. */
export const generationOf = (entry: Entry) => generations.get(entry) ?? PURGED;

/** Whether a newer definition saved a value. One that the database has not been asked about counts as the newest. */
export const isFromNewer = (entry: Entry, generation: number) =>
  generation > (generations.get(entry) ?? Infinity);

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

interface NamedEntry {
  registry: string;
  entry: Entry;
}

const entriesOf = ({ registries }: Definitions): NamedEntry[] =>
  [...registries.values()].flatMap(({ name, entries }) =>
    [...entries.values()].map((entry) => ({ registry: name, entry })),
  );

/** Numbers each entry's definition. With `record`, new ones are added to the database. */
export function numberDefinitions(
  db: Database,
  definitions: Definitions,
  { record }: { record: boolean },
): Promise<void> {
  return numberEntries(db, entriesOf(definitions), record);
}

const numberedForReads = new WeakSet<Definitions>();

/** Reads need numbers only for the entries that have `migrate`. Without any, it makes no query. */
export function numberForReads(db: Database, definitions: Definitions): Promise<void> | undefined {
  if (numberedForReads.has(definitions)) return undefined;
  const wanted = entriesOf(definitions).filter(
    ({ entry }) => entry.migrate && !generations.has(entry),
  );
  if (wanted.length > 0) return numberEntries(db, wanted, false);
  numberedForReads.add(definitions);
  return undefined;
}

async function numberEntries(db: Database, entries: NamedEntry[], record: boolean): Promise<void> {
  const all = await flatMapInTurns(entries, ({ registry, entry }) => [
    { entry, registry, key: entry.key, fingerprint: fingerprintOf(entry) },
  ]);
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
    // A guess must not replace a number that has been recorded meanwhile.
    if (!record && generations.has(each.entry)) continue;
    const history = historyOf(each);
    generations.set(each.entry, history.indexOf(each.fingerprint) + 1 || history.length + 1);
  }
}
