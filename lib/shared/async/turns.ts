// Long work, such as an import, runs in short turns, so that the process keeps answering requests.
import { setTimeout as sleep } from "node:timers/promises";

export const TURN_MS = 5;

/** A read takes several rounds of the event loop. With `setImmediate`, each of them would wait for a whole turn. */
export const giveWay = () => sleep(1);

/** Returns a function to await between steps. It lets others run if the turn is over. */
export function createPause(): () => Promise<void> | undefined {
  let endsAt = performance.now() + TURN_MS;
  const pause = async () => {
    await giveWay();
    endsAt = performance.now() + TURN_MS;
  };
  return () => (performance.now() > endsAt ? pause() : undefined);
}

export async function forEachInTurns<T>(
  items: Iterable<T>,
  step: (item: T) => void,
  pause = createPause(),
): Promise<void> {
  for (const item of items) {
    step(item);
    const pausing = pause();
    if (pausing) await pausing;
  }
}

export async function flatMapInTurns<T, Result>(
  items: Iterable<T>,
  step: (item: T) => readonly Result[],
): Promise<Result[]> {
  const results: Result[] = [];
  await forEachInTurns(items, (item) => {
    for (const result of step(item)) results.push(result);
  });
  return results;
}

/** Work that yields wherever it may be interrupted, and returns its result. */
export type Steps<Result> = Generator<void, Result, void>;

export async function runInTurns<Result>(steps: Steps<Result>): Promise<Result> {
  const pause = createPause();
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
    const pausing = pause();
    if (pausing) await pausing;
  }
}

export function mapInTurns<T, Result>(items: Iterable<T>, step: (item: T) => Result) {
  return flatMapInTurns(items, (item) => [step(item)]);
}

export function filterInTurns<T>(items: Iterable<T>, isKept: (item: T) => boolean) {
  return flatMapInTurns(items, (item) => (isKept(item) ? [item] : []));
}

const ITEMS_IN_SORT = 1000;

type Compare<T> = (a: T, b: T) => number;

function* merge<T>(first: readonly T[], second: readonly T[], compare: Compare<T>): Generator<T> {
  const others = second.values();
  let other = others.next();
  for (const item of first) {
    for (; !other.done && compare(other.value, item) < 0; other = others.next()) yield other.value;
    yield item;
  }
  for (; !other.done; other = others.next()) yield other.value;
}

/** A stable merge sort. */
export async function sortInTurns<T>(
  items: readonly T[],
  compare: Compare<T>,
  pause = createPause(),
): Promise<T[]> {
  await pause();
  if (items.length <= ITEMS_IN_SORT) return items.toSorted(compare);
  const middle = Math.floor(items.length / 2);
  const first = await sortInTurns(items.slice(0, middle), compare, pause);
  const second = await sortInTurns(items.slice(middle), compare, pause);
  const merged: T[] = [];
  await forEachInTurns(merge(first, second, compare), (item) => merged.push(item), pause);
  return merged;
}

/** The order of `Array.prototype.sort`. */
export const byCodeUnits = (a: string, b: string) => Number(a > b) - Number(a < b);
