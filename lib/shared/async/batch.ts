import { setImmediate as nextTurn } from "node:timers/promises";

/**
 * Combines calls made in the same event loop turn, or while an earlier batch runs, into one call of
 * `run`. Each caller gets the result of its whole batch, which always starts after the call.
 */
export function batched<Item, Result>(
  maxSize: number,
  run: (items: Item[]) => Promise<Result>,
): (item: Item) => Promise<Result> {
  let last: Promise<unknown> = Promise.resolve();
  let next: { items: Item[]; result: Promise<Result> } | undefined;

  return (item) => {
    if (!next || next.items.length >= maxSize) {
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

/** Splits a list, so that each SQL statement stays below every database's parameter limit. */
export function inBatches<T>(items: readonly T[], size = 1000): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, n) =>
    items.slice(n * size, (n + 1) * size),
  );
}

/** Building and running a larger insert would keep other requests waiting. */
export const ROWS_IN_INSERT = 100;
