// Maps that never change. A changed copy shares nearly everything with its original, so that
// making it takes no longer for a large map than for a small one.

const MAX_LEAF_SIZE = 64;
const BITS_IN_LEVEL = 5;
const BITS_IN_HASH = 30;

/** A leaf has the entries. A branch has a node for each value of some bits of the keys' hashes. */
type TrieNode<Value> = Map<string, Value> | (TrieNode<Value> | undefined)[];

/** Without a value, the key is deleted. */
export type MapChange<Value> = readonly [key: string, value: Value | undefined];

/** FNV-1a. */
function hashOf(key: string): number {
  let hash = 0x811c9dc5;
  for (let index = 0; index < key.length; index++)
    hash = Math.imul(hash ^ key.charCodeAt(index), 0x01000193);
  return hash;
}

const slotOf = (hash: number, shift: number) => (hash >>> shift) & (2 ** BITS_IN_LEVEL - 1);

function groupBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key) ?? [];
    group.push(item);
    groups.set(key, group);
  }
  return groups;
}

function changed<Value>(
  node: TrieNode<Value> | undefined,
  changes: Iterable<MapChange<Value>>,
  shift: number,
): TrieNode<Value> {
  if (Array.isArray(node)) {
    const branch = [...node];
    for (const [slot, inSlot] of groupBy(changes, ([key]) => slotOf(hashOf(key), shift)))
      branch[slot] = changed(branch[slot], inSlot, shift + BITS_IN_LEVEL);
    return branch;
  }
  const leaf = new Map(node);
  for (const [key, value] of changes) {
    if (value === undefined) leaf.delete(key);
    else leaf.set(key, value);
  }
  return leaf.size > MAX_LEAF_SIZE && shift < BITS_IN_HASH ? changed([], leaf, shift) : leaf;
}

function* entriesOf<Value>(node: TrieNode<Value> | undefined): Generator<[string, Value]> {
  if (Array.isArray(node)) for (const child of node) yield* entriesOf(child);
  else if (node) yield* node;
}

/** A hash trie. Its entries are in no particular order. */
export class PersistentMap<Value> {
  readonly #root: TrieNode<Value> | undefined;

  constructor(root?: TrieNode<Value>) {
    this.#root = root;
  }

  get(key: string): Value | undefined {
    const hash = hashOf(key);
    let node = this.#root;
    for (let shift = 0; Array.isArray(node); shift += BITS_IN_LEVEL)
      node = node[slotOf(hash, shift)];
    return node?.get(key);
  }

  with(changes: Iterable<MapChange<Value>>): PersistentMap<Value> {
    return new PersistentMap(changed(this.#root, changes, 0));
  }

  [Symbol.iterator](): Iterator<[string, Value]> {
    return entriesOf(this.#root);
  }

  *keys(): Generator<string> {
    for (const [key] of this) yield key;
  }
}

export type NestedChange<Value> = readonly [outerKey: string, change: MapChange<Value>];

/** A map of maps, with some entries of the inner ones changed. */
export function withNested<Value>(
  outer: PersistentMap<PersistentMap<Value>>,
  changes: Iterable<NestedChange<Value>>,
): PersistentMap<PersistentMap<Value>> {
  const byKey = [...groupBy(changes, ([key]) => key)];
  return outer.with(
    byKey.map(([key, nested]) => {
      const inner = outer.get(key) ?? new PersistentMap<Value>();
      return [key, inner.with(nested.map(([, change]) => change))];
    }),
  );
}
