import type { Entry } from "../catalog/compile/compile-entry.ts";
import type { CompiledRegistry } from "../catalog/compile/compile-registries.ts";
import { renamesIn } from "../store/rename-key.ts";
import type { StateRow } from "../store/rows/state-row.ts";

const identity = (key: string) => key;

/** Maps old keys to new keys, for the entries that a newer deployment has renamed. */
export function newerKeys(state: StateRow, registry: CompiledRegistry): Map<string, string> {
  const { name, entries, broken } = registry;
  return new Map(
    renamesIn(state)
      .filter(
        ([of, from, to, isReused]) =>
          of === name && !isReused && entries.has(from) && !entries.has(to) && !broken.has(to),
      )
      .map(([, from, to]) => [from, to]),
  );
}

/** Where each entry's values are stored. During a rolling deploy, that may be under a newer key. */
export function storedKeys(state: StateRow, registry: CompiledRegistry): (key: string) => string {
  if (renamesIn(state).length === 0) return identity;
  const forwarded = newerKeys(state, registry);
  return (key) => forwarded.get(key) ?? key;
}

/** The entry whose values, files and history are stored under a key. */
export function entryStoredAs(
  state: StateRow,
  registry: CompiledRegistry | undefined,
  key: string,
): Entry | undefined {
  const entry = registry?.entries.get(key);
  if (entry || !registry) return entry;
  const [oldKey] = [...newerKeys(state, registry)].find(([, to]) => to === key) ?? [];
  return oldKey === undefined ? undefined : registry.entries.get(oldKey);
}
