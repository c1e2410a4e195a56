import { endLeftovers } from "../../groups/dependents.ts";
import type { Project } from "../../settings/project.ts";
import { logError } from "../../shared/errors/logger.ts";
import { pruneLog } from "../../store/prune-log.ts";
import { lastDeliveredToAll, registerWebhooks } from "../../store/rows/webhook-rows.ts";
import { secondsFromNow } from "../../store/time.ts";

const HOUR_SECONDS = 60 * 60;

/** Deletes the history that is older than `days`, now and then every hour. What a webhook has yet to get stays. */
export async function pruneHistoryHourly(
  { db, feed, definitions }: Project,
  days: number,
): Promise<void> {
  async function prune() {
    await registerWebhooks(db, [...definitions().webhooks.keys()]);
    await endLeftovers(db);
    await pruneLog(db, secondsFromNow(-days * 24 * HOUR_SECONDS), await lastDeliveredToAll(db));
  }
  await prune();
  const timer = setInterval(
    () => prune().catch((error) => logError("Pruning the history failed", error)),
    HOUR_SECONDS * 1000,
  ).unref();
  feed.closed.addEventListener("abort", () => clearInterval(timer));
}
