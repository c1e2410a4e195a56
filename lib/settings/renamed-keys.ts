import type { Entry } from "../catalog/compile/compile-entry.ts";
import type { CompiledRegistry } from "../catalog/compile/compile-registries.ts";
import { type RenameState, renamesIn } from "../store/rename-key.ts";

const identity = (key: string) => key;
const alone = (key: string) => [key];

/** Maps old keys to new keys, for the entries that a newer deployment has renamed. */
export function newerKeys(state: RenameState, registry: CompiledRegistry): Map<string, string> {
  const { name, entries, declaredKeys } = registry;
  return new Map(
    renamesIn(state)
      .filter(
        ([of, from, to, isReused]) =>
          of === name && !isReused && entries.has(from) && !declaredKeys.has(to),
      )
      .map(([, from, to]) => [from, to]),
  );
}

/** Where each entry's values are stored. During a rolling deploy, that may be under a newer key. */
export function storedKeys(
  state: RenameState,
  registry: CompiledRegistry,
): (key: string) => string {
  if (renamesIn(state).length === 0) return identity;
  const forwarded = newerKeys(state, registry);
  return (key) => forwarded.get(key) ?? key;
}

/**
 * For one of an entry's old keys: the key that its values belong under, and the keys that they have yet to
 * leave. Undefined if newer definitions have given the old key to another entry.
 */
export function planRename(
  state: RenameState,
  { name, declaredKeys, renamed }: CompiledRegistry,
  old: string,
  { key }: Entry,
): { to: string; from: string[] } | undefined {
  const done = renamesIn(state).filter(([of]) => of === name);
  const currentKeyOf = (earlier: string) =>
    done.find(([, from, , isReused]) => from === earlier && !isReused)?.[2] ?? earlier;
  // Newer definitions may have renamed the entry once more.
  const newer = currentKeyOf(key);
  const target = declaredKeys.has(newer) || renamed.has(newer) ? key : newer;
  if (
    done.some(([, from, to, isReused]) => isReused && from === old && currentKeyOf(to) === target)
  )
    return undefined;
  const moved = currentKeyOf(old);
  if (moved === target) return { to: target, from: [] };
  return { to: target, from: moved === old || declaredKeys.has(moved) ? [old] : [moved, old] };
}

/** For each entry whose rename has not been stored yet, the keys that its values are still under. */
export function unmovedKeys(state: RenameState, registry: CompiledRegistry): Map<string, string[]> {
  const unmoved = new Map<string, string[]>();
  for (const [old, entry] of registry.renamed) {
    const { from = [] } = planRename(state, registry, old, entry) ?? {};
    if (from.length > 0) unmoved.set(entry.key, [...(unmoved.get(entry.key) ?? []), ...from]);
  }
  return unmoved;
}

/** Gives the keys that a read looks under for an entry's value, in order. */
export type KeysToRead = (key: string) => readonly string[];

const knownKeysToRead = new WeakMap<CompiledRegistry, { renames: string; keysOf: KeysToRead }>();

/** Reads never wait for a rename to be stored, and they follow one that a newer deployment has made. */
export function keysToRead(state: RenameState, registry: CompiledRegistry): KeysToRead {
  const known = knownKeysToRead.get(registry);
  if (known?.renames === state.renames) return known.keysOf;
  const forwarded = newerKeys(state, registry);
  const unmoved = unmovedKeys(state, registry);
  const withRenames: KeysToRead = (key) => [
    ...new Set([forwarded.get(key) ?? key, key, ...(unmoved.get(key) ?? [])]),
  ];
  const keysOf = forwarded.size + unmoved.size > 0 ? withRenames : alone;
  knownKeysToRead.set(registry, { renames: state.renames, keysOf });
  return keysOf;
}

/** The entry whose values, files and history are stored under a key. */
export function entryStoredAs(
  state: RenameState,
  registry: CompiledRegistry | undefined,
  key: string,
): Entry | undefined {
  const entry = registry?.entries.get(key);
  if (entry || !registry) return entry;
  const [oldKey] = [...newerKeys(state, registry)].find(([, to]) => to === key) ?? [];
  return oldKey === undefined ? undefined : registry.entries.get(oldKey);
}
