import { isDue, runIfDue } from "../proposals/run-proposal.ts";
import { pruneHistory } from "../settings/history/prune-history.ts";
import type { Project } from "../settings/project.ts";
import type { DueWork } from "../shared/protocol/proposal-replies.ts";
import { listDueIds } from "../store/rows/proposal-rows.ts";
import { registerWebhooks } from "../store/rows/webhook-rows.ts";
import { deliver, deliverOrWait } from "./deliver.ts";
import type { WebhookSender } from "./sender.ts";

export { deliver };

const RETRY_MS = 2000;

/** Runs the proposals that are due, in order. `retryAt` has those that could not run, for the next call. */
export async function runDueProposals(project: Project, retryAt = new Map<number, number>()) {
  const counts = { applied: 0, ended: 0, failed: 0, waiting: 0 };
  const due = await listDueIds(project.db);
  for (const [id, time] of retryAt) if (time <= Date.now()) retryAt.delete(id);
  for (const id of due) {
    if (project.feed.closed.aborted) break;
    const proposal = retryAt.has(id) ? undefined : await runIfDue(project, id);
    if (!proposal) continue;
    const { status } = proposal;
    if (isDue(proposal)) {
      retryAt.set(id, Date.now() + RETRY_MS);
      counts.waiting++;
    } else if (status === "applied" || status === "ended" || status === "failed") counts[status]++;
  }
  return counts;
}

/** Does once what the worker does all the time, for hosts that have no lasting process. */
export async function runDue(
  project: Project,
  sender: WebhookSender,
  historyDays: number | undefined,
): Promise<DueWork> {
  const counts = await runDueProposals(project);
  const { webhooks } = project.definitions();
  await registerWebhooks(project.db, [...webhooks.keys()]);
  const { lastChangeSet } = await project.feed.catchUp();
  const results = await Promise.all(
    [...webhooks.values()].map(async (webhook) => ({
      name: webhook.name,
      ...(webhook.problem
        ? { delivered: 0, isDone: false }
        : await deliverOrWait(project, webhook, lastChangeSet, sender)),
    })),
  );
  // Last, because these may take long, and a later call can carry on with them.
  await project.upgrade();
  if (historyDays !== undefined) await pruneHistory(project, historyDays);
  return {
    ...counts,
    delivered: results.reduce((sum, { delivered }) => sum + delivered, 0),
    behind: results.filter(({ isDone }) => !isDone).map(({ name }) => name),
  };
}
