import { expect, test } from "vitest";
import { sortInTurns } from "./turns.ts";

test("a long list is sorted as `toSorted` would, with equal items in their order", async () => {
  const items = Array.from({ length: 5003 }, (_, n) => ({ n, rank: (n * 7919) % 101 }));
  const byRank = (a, b) => a.rank - b.rank;
  expect(await sortInTurns(items, byRank)).toEqual(items.toSorted(byRank));
});
