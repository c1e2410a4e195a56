import type { ValueRow } from "../store/rows/value-rows.ts";
import { isSealed } from "../store/vault.ts";

const MAX_OWNER_ROWS = 10_000;
const MAX_VALUE_LENGTH = 100;

/** What is cached for one sequence of groups' rows. */
interface Node {
  /** For an owner who has no row. */
  inherited?: string;
  /** By the text of an owner's row. Many owners have the same one. */
  byOwnerRow?: Map<string, string>;
  inner?: WeakMap<ValueRow, Node>;
}

/**
 * Caches an entry's text in a reply by all the rows that override it, so it need not know which of
 * them wins. A group's row is the same object for as long as the layer cache holds it.
 */
export function createOverrideCache() {
  const root: Node = {};
  let ownerRows = 0;
  return {
    get(rows: readonly ValueRow[], owner: string | undefined): string | undefined {
      let node: Node | undefined = root;
      for (const row of rows) {
        if (row.owner === owner) return node?.byOwnerRow?.get(textOf(row) ?? "");
        node = node?.inner?.get(row);
      }
      return node?.inherited;
    },

    set(rows: readonly ValueRow[], owner: string | undefined, text: string): void {
      let node = root;
      for (const row of rows) {
        if (row.owner !== owner) {
          node = innerNode(node, row);
          continue;
        }
        const key = textOf(row);
        if (key === undefined || ownerRows >= MAX_OWNER_ROWS) return;
        ownerRows++;
        node.byOwnerRow ??= new Map();
        node.byOwnerRow.set(key, text);
        return;
      }
      node.inherited = text;
    },
  };
}

function innerNode(node: Node, row: ValueRow): Node {
  node.inner ??= new WeakMap();
  const inner = node.inner.get(row) ?? {};
  node.inner.set(row, inner);
  return inner;
}

/**
 * Undefined if the row is not worth caching: it is long, or it is a secret, whose encrypted text is
 * never the same for two owners.
 */
function textOf({ key, version, value }: ValueRow): string | undefined {
  if (isSealed(value) || (value?.length ?? 0) > MAX_VALUE_LENGTH) return undefined;
  return `${key}/${version}/${value ?? ""}`;
}
