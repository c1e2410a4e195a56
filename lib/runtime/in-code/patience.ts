import { createPauseWatch } from "../../shared/async/pause-watch.ts";
import { endsWithin } from "../../shared/async/timers.ts";
import type { Reachability } from "../../store/reachability.ts";

const PATIENCE_MS = 100;
/** After a start or a freeze, the known values may be old, and the database has to be connected to first. */
const LONG_PATIENCE_MS = 750;
const OLD_AFTER_MS = { withWorker: 60_000, withoutWorker: 10_000 };
/** How long a slow answer keeps later reads from waiting, unless a quick one follows. */
const SLOW_FOR_MS = 10_000;

/**
 * Decides how long a read waits for the database: a moment for one that is well, and not at all for one
 * that has just been slow or down. A frozen process can't retry in the background, so after a freeze a
 * read waits again.
 */
export function createPatience(reachability: () => Reachability, hasWorker: boolean) {
  const pauses = createPauseWatch();
  let slowUntil = 0;
  // While one is awaited, an answer from the cache is no sign that the database is quick again.
  let overdueAnswers = 0;

  function milliseconds(): number {
    const age = Date.now() - (reachability().status().lastReachedAt?.getTime() ?? 0);
    const isOld = hasWorker
      ? age > OLD_AFTER_MS.withWorker
      : age > OLD_AFTER_MS.withoutWorker || pauses.hasPaused();
    return isOld ? LONG_PATIENCE_MS : PATIENCE_MS;
  }

  function markOverdue(answer: Promise<unknown>) {
    slowUntil = Date.now() + SLOW_FOR_MS;
    overdueAnswers++;
    answer.catch(() => {}).finally(() => overdueAnswers--);
  }

  return {
    isWorthAsking: () => !reachability().isDown || pauses.hasPaused(),

    /** Call when a read has taken a known value. */
    noteTrouble: pauses.watch,

    /** Call for a read that has to wait anyway. Its outcome is as good as a retry. */
    noteAttempt(answer: Promise<unknown>) {
      if (pauses.hasPaused()) answer.then(pauses.forget, pauses.forget);
    },

    /** Resolves to whether the answer has come in time. */
    waitFor(answer: Promise<unknown>): Promise<boolean> | false {
      const isAfterPause = pauses.hasPaused();
      const isInTime = endsWithin(milliseconds(), answer).then((hasEnded) => {
        if (!hasEnded) markOverdue(answer);
        else if (overdueAnswers === 0) slowUntil = 0;
        if (isAfterPause) pauses.forget();
        return hasEnded;
      });
      return (isAfterPause || Date.now() >= slowUntil) && isInTime;
    },
  };
}
