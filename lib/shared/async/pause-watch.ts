const TICK_MS = 50;
const PAUSE_MS = 250;
const WATCH_MS = 10_000;

/** Notices that the process has been frozen, or has run no timers for another reason. It keeps no process alive. */
export function createPauseWatch() {
  let timer: ReturnType<typeof setInterval> | undefined;
  let tickedAt = 0;
  let watchUntil = 0;
  let hasPaused = false;

  function tick() {
    const now = Date.now();
    hasPaused ||= now - tickedAt > PAUSE_MS;
    tickedAt = now;
    if (now < watchUntil) return;
    clearInterval(timer);
    timer = undefined;
  }

  return {
    /** Watches for the next ten seconds. */
    watch() {
      watchUntil = Date.now() + WATCH_MS;
      if (timer) return;
      tickedAt = Date.now();
      timer = setInterval(tick, TICK_MS).unref();
    },
    /** Whether it has seen a pause since `forget` was last called. */
    hasPaused(): boolean {
      if (timer) tick();
      return hasPaused;
    },
    forget() {
      hasPaused = false;
    },
  };
}
