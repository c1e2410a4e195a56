import { rmSync, statSync, writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";

const TOUCH_MS = 500;
/** A lock that nobody has touched for this long was left by a process that was killed. */
const STALE_MS = 10_000;

/** @param {string} lock */
function tryToTake(lock) {
  const touchedAt = statSync(lock, { throwIfNoEntry: false })?.mtimeMs;
  if (touchedAt !== undefined && Date.now() - touchedAt > STALE_MS) rmSync(lock, { force: true });
  try {
    writeFileSync(lock, "", { flag: "wx" });
    return true;
  } catch (error) {
    if (/** @type {NodeJS.ErrnoException} */ (error).code === "EEXIST") return false;
    throw error;
  }
}

/**
 * Does the work unless it is done. Commands that start together in one checkout take turns.
 * @param {string} lock A file that exists while somebody works.
 * @param {() => boolean} isDone
 * @param {() => Promise<void>} work
 */
export async function doOnce(lock, isDone, work) {
  if (isDone()) return;
  for (let tries = 0; !tryToTake(lock); tries++) {
    if (tries === 0) console.error("Waiting for another command to install or build…");
    await sleep(TOUCH_MS);
  }
  const touching = setInterval(() => writeFileSync(lock, ""), TOUCH_MS);
  const release = () => rmSync(lock, { force: true });
  process.once("exit", release);
  try {
    if (!isDone()) await work();
  } finally {
    clearInterval(touching);
    process.off("exit", release);
    release();
  }
}
