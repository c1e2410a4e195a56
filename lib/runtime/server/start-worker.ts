import type { Project } from "../../settings/project.ts";
import { isReadOnly } from "../../store/database-errors.ts";
import { registerWebhooks } from "../../store/rows/webhook-rows.ts";
import type { WebhookSender } from "../../webhooks/sender.ts";

const POLL_MS = 400;
const REGISTER_MS = 60 * 60 * 1000;

/** On the connection, which a host's hot reloads and bundles share. Only the latest of their workers runs. */
const LATEST = Symbol.for("dialboard.worker");

export const hasWorker = ({ db }: Project) => Reflect.get(db, LATEST) !== undefined;

/**
 * Starts a job unless one of that name is running. Jobs don't wait for each other, so that a dead
 * receiver holds up nothing else. Of several failures in a row, only the first is reported.
 */
function createJobStarter(closed: AbortSignal, onError: (error: unknown) => void) {
  const running = new Set<string>();
  const failing = new Set<string>();
  return function start(
    name: string,
    job: (work: typeof import("../../webhooks/run-due.ts")) => Promise<unknown>,
  ) {
    if (running.has(name)) return;
    running.add(name);
    import("../../webhooks/run-due.ts")
      .then(job)
      .then(
        () => failing.delete(name),
        (error: unknown) => {
          if (!closed.aborted && !failing.has(name) && !isReadOnly(error)) onError(error);
          failing.add(name);
        },
      )
      .finally(() => running.delete(name));
  };
}

/**
 * Runs proposals when they are due, and delivers webhooks, until the project closes. While there is
 * nothing to do it reads only the state row, and loads none of that code. It keeps no process alive.
 */
export function startWorker(
  project: Project,
  sender: WebhookSender,
  onError: (error: unknown) => void,
): void {
  const { db, feed } = project;
  const retryAt = new Map<number, number>();
  const start = createJobStarter(feed.closed, onError);
  // For each webhook, the change set up to which it is known to have everything.
  const caughtUp = new Map<string, number>();
  let registeredAt = Date.now();
  let timer = setTimeout(tick).unref();
  Reflect.set(db, LATEST, tick);
  feed.closed.addEventListener("abort", () => {
    clearTimeout(timer);
    if (Reflect.get(db, LATEST) === tick) Reflect.deleteProperty(db, LATEST);
  });

  /** Resolves to the time until the next proposal is due. */
  async function startJobs(): Promise<number> {
    const { dueAt, lastChangeSet } = feed.isRecent() ? feed.state : await feed.catchUp();
    const untilDue = dueAt === null ? Infinity : Date.parse(dueAt) - Date.now();
    if (untilDue <= 0)
      start("proposals", ({ runDueProposals }) => runDueProposals(project, retryAt));
    const { webhooks } = project.definitions();
    for (const [name, webhook] of webhooks) {
      if (webhook.problem || caughtUp.get(name) === lastChangeSet) continue;
      start(`webhook ${name}`, async ({ deliver }) => {
        if ((await deliver(project, webhook, lastChangeSet, sender)).isDone)
          caughtUp.set(name, lastChangeSet);
      });
    }
    if (Date.now() - registeredAt > REGISTER_MS) {
      registeredAt = Date.now();
      await registerWebhooks(db, [...webhooks.keys()]);
    }
    return untilDue > 0 ? untilDue : POLL_MS / 4;
  }

  async function tick() {
    if (Reflect.get(db, LATEST) !== tick) return;
    // Requests report an outage of the database. What is due stays due.
    const wait = await startJobs().catch(() => POLL_MS);
    if (!feed.closed.aborted) timer = setTimeout(tick, Math.min(wait, POLL_MS)).unref();
  }
}
