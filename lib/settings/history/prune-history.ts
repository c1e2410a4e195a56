import { endLeftovers } from "../../groups/dependents.ts";
import { pruneLog } from "../../store/prune-log.ts";
import { lastDeliveredToAll, registerWebhooks } from "../../store/rows/webhook-rows.ts";
import { secondsFromNow } from "../../store/time.ts";
import type { Project } from "../project.ts";

const DAY_SECONDS = 24 * 60 * 60;

/** Deletes the history that is older than `days`. What a webhook has yet to get stays. */
export async function pruneHistory({ db, definitions }: Project, days: number): Promise<void> {
  await registerWebhooks(db, [...definitions().webhooks.keys()]);
  await endLeftovers(db);
  await pruneLog(db, secondsFromNow(-days * DAY_SECONDS), await lastDeliveredToAll(db));
}
