import { pruneHistory } from "../../settings/history/prune-history.ts";
import type { Project } from "../../settings/project.ts";
import { logError } from "../../shared/errors/logger.ts";
import { isReadOnly, isUnreachable } from "../../store/database-errors.ts";
import { registerWebhooks } from "../../store/rows/webhook-rows.ts";
import type { WebhookSender } from "../../webhooks/sender.ts";

const TICK_MS = 200;
/** How often it looks whether somebody has ended a webhook's backoff. */
const MAX_PAUSE_MS = 2000;
const TIDY_MS = 60 * 60 * 1000;

/** On the connection, which a host's hot reloads and bundles share. Only the latest of their workers runs. */
const LATEST = Symbol.for("dialboard.worker");

export const hasWorker = ({ db }: Project) => Reflect.get(db, LATEST) !== undefined;

/**
 * Starts a job unless one of that name is running. Jobs don't wait for each other, so that a dead
 * receiver holds up nothing else. Of several failures in a row, only the first is logged.
 */
function createJobStarter(closed: AbortSignal) {
  const running = new Set<string>();
  const failing = new Set<string>();
  return async function start(
    name: string,
    job: (work: typeof import("../../webhooks/run-due.ts")) => Promise<unknown>,
  ): Promise<void> {
    if (running.has(name)) return;
    running.add(name);
    try {
      await job(await import("../../webhooks/run-due.ts"));
      failing.delete(name);
    } catch (error) {
      if (!closed.aborted && !failing.has(name) && !isReadOnly(error) && !isUnreachable(error))
        logError("Background work failed", error);
      failing.add(name);
    }
    running.delete(name);
  };
}

/**
 * Runs proposals when they are due, delivers webhooks and prunes the history, until the project closes.
 * While there is nothing to do, it only looks at the feed's state, and loads none of that code. It
 * keeps no process alive. Resolves once the history has been pruned for the first time.
 */
export function startWorker(
  project: Project,
  sender: WebhookSender,
  historyDays: () => number | undefined,
): Promise<void> {
  const { db, feed } = project;
  const retryAt = new Map<number, number>();
  const start = createJobStarter(feed.closed);
  // For each webhook, the change set up to which it is known to have everything.
  const caughtUp = new Map<string, number>();
  const pausedUntil = new Map<string, number>();
  let tidiedAt = Date.now();
  let timer = setTimeout(tick).unref();
  Reflect.set(db, LATEST, tick);
  feed.closed.addEventListener("abort", () => {
    clearTimeout(timer);
    if (Reflect.get(db, LATEST) === tick) Reflect.deleteProperty(db, LATEST);
  });

  async function tidy(): Promise<void> {
    tidiedAt = Date.now();
    try {
      const days = historyDays();
      if (days === undefined)
        await registerWebhooks(db, [...project.definitions().webhooks.keys()]);
      else await pruneHistory(project, days);
    } catch (error) {
      if (!feed.closed.aborted && !isReadOnly(error) && !isUnreachable(error))
        logError("Background work failed", error);
    }
  }

  /** Returns the time until the next proposal is due. */
  function startJobs(): number {
    const { dueAt, lastChangeSet } = feed.state;
    const untilDue = dueAt === null ? Infinity : Date.parse(dueAt) - Date.now();
    if (untilDue <= 0) {
      start("proposals", async ({ runDueProposals }) => {
        await runDueProposals(project, retryAt);
        // Another process may have run them.
        await feed.catchUp();
      });
    }
    for (const [name, webhook] of project.definitions().webhooks) {
      if (webhook.problem || caughtUp.get(name) === lastChangeSet) continue;
      if (Date.now() < (pausedUntil.get(name) ?? 0)) continue;
      start(`webhook ${name}`, async ({ deliver }) => {
        const { isDone, retryAt = 0 } = await deliver(project, webhook, lastChangeSet, sender);
        if (isDone) caughtUp.set(name, lastChangeSet);
        pausedUntil.set(name, Math.min(retryAt, Date.now() + MAX_PAUSE_MS));
      });
    }
    if (Date.now() - tidiedAt > TIDY_MS) tidy();
    return untilDue > 0 ? untilDue : TICK_MS / 2;
  }

  function tick() {
    if (Reflect.get(db, LATEST) !== tick) return;
    feed.startPollIfDue();
    // What is due in an outage stays due.
    const wait = feed.reachability.isReachable ? startJobs() : TICK_MS;
    timer = setTimeout(tick, Math.min(wait, TICK_MS)).unref();
  }

  return tidy();
}
