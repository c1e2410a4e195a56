import { endsWithin } from "../../shared/async/timers.ts";
import type { Reachability } from "../../store/reachability.ts";

const PATIENCE_MS = 100;
/** After a start or a freeze, the known values may be old, and the database has to be connected to first. */
const LONG_PATIENCE_MS = 750;
const OLD_AFTER_MS = 60_000;
/** How long a slow answer keeps later reads from waiting, unless a quick one follows. */
const SLOW_FOR_MS = 10_000;

/**
 * Returns a function that says whether to take the database's answer in place of a value that is known.
 * A read waits a moment for a database that is well, and not at all for one that has just been slow.
 */
export function createPatience(reachability: () => Reachability) {
  let slowUntil = 0;
  return (answer: Promise<unknown>): Promise<boolean> | false => {
    const age = Date.now() - (reachability().status().lastReachedAt?.getTime() ?? 0);
    const patience = age > OLD_AFTER_MS ? LONG_PATIENCE_MS : PATIENCE_MS;
    const isInTime = endsWithin(patience, answer).then((hasEnded) => {
      slowUntil = hasEnded ? 0 : Date.now() + SLOW_FOR_MS;
      return hasEnded;
    });
    return Date.now() >= slowUntil && isInTime;
  };
}
