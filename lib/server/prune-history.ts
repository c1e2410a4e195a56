import { logError } from "../api/logger.ts";
import type { Project } from "../settings/project.ts";
import { pruneLog } from "../store/rows/change-log.ts";
import { secondsFromNow } from "../store/time.ts";

const HOUR_SECONDS = 60 * 60;

/** Deletes the history that is older than `days`, now and then every hour. */
export async function pruneHistoryHourly({ db, feed }: Project, days: number): Promise<void> {
  const prune = () => pruneLog(db, secondsFromNow(-days * 24 * HOUR_SECONDS));
  await prune();
  const timer = setInterval(
    () => prune().catch((error) => logError("Pruning the history failed", error)),
    HOUR_SECONDS * 1000,
  ).unref();
  feed.closed.addEventListener("abort", () => clearInterval(timer));
}
