// An entry with `readable: false` stays hidden when its definition is gone, or is only in a newer deploy.

import type { Definitions } from "../catalog/compile/compile-registries.ts";
import type { ChangeFeed } from "../store/change-feed.ts";
import { isReadOnly } from "../store/database-errors.ts";
import type { HiddenKey } from "../store/rows/hidden-key-rows.ts";
import { insertHiddenKeys, listHiddenKeys } from "../store/rows/hidden-key-rows.ts";
import type { Database } from "../store/tables.ts";

/** The hidden entries, each as "REGISTRY/KEY". */
export type HiddenKeys = ReadonlySet<string>;

export const isHidden = (hidden: HiddenKeys, { registry, key }: HiddenKey) =>
  hidden.has(`${registry}/${key}`);

function declaredKeys({ registries }: Definitions) {
  return [...registries.values()].flatMap(({ name: registry, entries, broken, renamed }) =>
    [...entries, ...broken, ...renamed].map(([key, { readable }]) => ({ registry, key, readable })),
  );
}

const toSet = (keys: readonly HiddenKey[]) =>
  new Set(keys.map(({ registry, key }) => `${registry}/${key}`));

/** Adds the hidden entries of these definitions to those that the database remembers. */
export async function recordHiddenKeys(db: Database, definitions: Definitions): Promise<void> {
  const declared = declaredKeys(definitions).filter(({ readable }) => !readable);
  if (declared.length === 0) return;
  const known = toSet(await listHiddenKeys(db));
  const unseen = declared.filter((each) => !isHidden(known, each));
  await insertHiddenKeys(
    db,
    unseen.map(({ registry, key }) => ({ registry, key })),
  ).catch((error: unknown) => {
    // An application that only reads may have a connection that can't write.
    if (!isReadOnly(error)) throw error;
  });
}

async function loadHiddenKeys(db: Database, definitions: Definitions): Promise<HiddenKeys> {
  const isInUse = ({ registry, key }: HiddenKey) => {
    const declared = definitions.registries.get(registry);
    return declared?.entries.has(key) || declared?.renamed.has(key);
  };
  const remembered = (await listHiddenKeys(db)).filter((each) => !isInUse(each));
  return toSet([...declaredKeys(definitions).filter(({ readable }) => !readable), ...remembered]);
}

/** Another process records a key before it changes it, so the list holds until the next change. */
export function createHiddenKeyCache(
  db: Database,
  feed: ChangeFeed,
  definitions: () => Definitions,
): () => Promise<HiddenKeys> {
  let cached: { of: Definitions; changeSet: number; keys: Promise<HiddenKeys> } | undefined;
  return () => {
    const of = definitions();
    const changeSet = feed.state.lastChangeSet;
    if (cached?.of === of && cached.changeSet === changeSet) return cached.keys;
    cached = { of, changeSet, keys: loadHiddenKeys(db, of) };
    cached.keys.catch(() => {
      cached = undefined;
    });
    return cached.keys;
  };
}
