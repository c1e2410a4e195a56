import type { Entry } from "../../catalog/compile/compile-entry.ts";
import type { ParseResult } from "../../schema/value-schema.ts";
import { withDeadline } from "../../shared/async/deadline.ts";
import { andThen, type MaybeAsync } from "../../shared/async/maybe-async.ts";
import { sentenceOf } from "../../shared/errors/issue-messages.ts";
import { requireJson } from "../../shared/input/storable-json.ts";
import { copyJson, type Json } from "../../shared/json/json.ts";
import { layerOfRow } from "../../store/layers.ts";
import type { StoredValue } from "../../store/rows/value-rows.ts";
import { isFromNewer } from "../generations.ts";

type Stored = Omit<StoredValue, "version">;

/** `migrated` is set if the result is that of the migrated value, which has not been stored. */
type StoredResult = ParseResult & { migrated?: Json };

/** For each entry, the values whose migration was refused, as "VERSION/OWNER". */
const refused = new WeakMap<Entry, Set<string>>();

export function markRefused(entry: Entry, { row }: Stored): void {
  if (!row) return;
  const values = refused.get(entry) ?? new Set<string>();
  values.add(`${row.version}/${row.owner}`);
  refused.set(entry, values);
}

/** Whether `migrate` may be given this value, if it does not fit the schema. */
export function mayMigrate(entry: Entry, { row, sealed }: Stored): boolean {
  if (!entry.migrate || !row) return false;
  // Under a key that the entry never had, it belongs to newer definitions that have renamed the entry.
  const isOlder =
    row.key === entry.key
      ? !isFromNewer(entry, row.generation)
      : entry.renamedFrom.includes(row.key);
  if (!isOlder) return false;
  // The hook of an entry that is not secret must not see a secret.
  return (entry.secret || !sealed) && !refused.get(entry)?.has(`${row.version}/${row.owner}`);
}

/** Runs the entry's `migrate` hook on a value. Rejects if the hook fails. */
export async function runMigrateHook(entry: Entry, old: Json, owner: string | undefined) {
  const value = await withDeadline(() => entry.migrate?.(copyJson(old), { owner }));
  return requireJson(value, (reason) => new Error(sentenceOf(reason)));
}

/**
 * Validates and decodes a stored value. One that does not fit is migrated as it is read, because
 * storing the migrated values takes a while, and a process with older definitions may save another.
 */
export function parseStored(entry: Entry, value: Json, stored: Stored): MaybeAsync<StoredResult> {
  const parsed = entry.schema.parse(value);
  if (!entry.migrate) return parsed;
  return andThen(parsed, (result): MaybeAsync<StoredResult> => {
    if (!result.issues || result.thrown || !mayMigrate(entry, stored)) return result;
    return runMigrateHook(entry, value, stored.row && layerOfRow(stored.row).owner).then(
      async (migrated) => {
        const next = await entry.schema.parse(migrated);
        return next.issues ? result : { ...next, migrated };
      },
      () => result,
    );
  });
}

/** The value of a layer as it is read, even if it is invalid. */
export async function valueAsRead(entry: Entry, stored: Stored): Promise<Json | undefined> {
  const { value, unreadable } = stored;
  if (!entry.migrate || value === undefined || unreadable) return value;
  const { migrated = value } = await parseStored(entry, value, stored);
  return migrated;
}
