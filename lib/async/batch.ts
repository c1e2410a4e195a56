import { setImmediate as nextTurn } from "node:timers/promises";

/**
 * Gathers the calls that come together, or while earlier ones run, and runs them as one. Each
 * caller gets the whole result, which was worked out after its call.
 */
export function batched<Item, Result>(
  most: number,
  run: (items: Item[]) => Promise<Result>,
): (item: Item) => Promise<Result> {
  let last: Promise<unknown> = Promise.resolve();
  let next: { items: Item[]; result: Promise<Result> } | undefined;

  return (item) => {
    if (!next || next.items.length >= most) {
      const items: Item[] = [];
      const result = last.then(async () => {
        await nextTurn();
        if (next?.items === items) next = undefined;
        return run(items);
      });
      next = { items, result };
      last = result.catch(() => {});
    }
    next.items.push(item);
    return next.result;
  };
}

/** Keeps a statement below every database's limit on parameters. */
export function inBatches<T>(items: readonly T[], size = 1000): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, n) =>
    items.slice(n * size, (n + 1) * size),
  );
}
