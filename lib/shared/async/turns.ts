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
): Promise<void> {
  const pause = createPause();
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
