import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import type { UsableWebhook } from "../catalog/compile/compile-webhooks.ts";
import type { Project } from "../settings/project.ts";
import type { WebhookFailure } from "../shared/protocol/webhook-replies.ts";
import { comparePositions, endOf, type LogPosition } from "../store/log-position.ts";
import {
  findWebhookRow,
  updateWebhookRow,
  type WebhookRow,
  type WebhookUpdate,
} from "../store/rows/webhook-rows.ts";
import { isInFuture, isoTime, secondsFromNow } from "../store/time.ts";
import { readOutbox } from "./events.ts";
import { type SendFailure, sendEvent } from "./send.ts";
import type { WebhookSender } from "./sender.ts";

/** If the process that is delivering dies, another takes over after this long. */
const LEASE_SECONDS = 4;
const RENEW_MS = 1000;
/** Longer than one event may take. */
const MAX_WAIT_MS = 15_000;
const WAIT_STEP_MS = 100;
const MAX_BACKOFF_SECONDS = 10 * 60;
const FAILURES_KEPT = 10;

interface Delivery {
  delivered: number;
  isDone: boolean;
  /** The end of the backoff, if that is why nothing was sent. */
  retryAt?: number;
}

function afterFailure(
  row: WebhookRow,
  attempts: number,
  { message, retryAfterSeconds = 0 }: SendFailure,
): WebhookUpdate {
  const failures: WebhookFailure[] = [{ at: isoTime(), message }, ...JSON.parse(row.failures)];
  const seconds = Math.min(Math.max(2 ** attempts, retryAfterSeconds), MAX_BACKOFF_SECONDS);
  return {
    attempts: attempts + 1,
    failures: JSON.stringify(failures.slice(0, FAILURES_KEPT)),
    waitUntil: secondsFromNow(seconds),
  };
}

const isBackingOff = ({ lease, waitUntil }: WebhookRow) => lease === null && isInFuture(waitUntil);
const positionOf = (row: WebhookRow): LogPosition => [row.changeSet, row.position];
const renewed = (lease: string) => ({ lease, waitUntil: secondsFromNow(LEASE_SECONDS) });

/** Fails while the webhook must wait, or if another process has changed the row since it was read. */
async function takeLease(db: Project["db"], row: WebhookRow, lease: string): Promise<boolean> {
  const { name, changeSet, position, waitUntil } = row;
  if (isInFuture(waitUntil)) return false;
  return updateWebhookRow(db, { name, changeSet, position, waitUntil }, renewed(lease));
}

/**
 * Sends a webhook's events in order, up to the change set `last` or the first failure. One process at a
 * time does so, under a lease. Progress is stored each second, so a crash may repeat that second's events.
 */
export async function deliver(
  project: Project,
  webhook: UsableWebhook,
  last: number,
  sender: WebhookSender,
): Promise<Delivery> {
  const { db, feed } = project;
  const { name } = webhook;
  const lease = randomUUID();
  const row = await findWebhookRow(db, name);
  if (!row) return { delivered: 0, isDone: false };
  if (comparePositions(positionOf(row), endOf(last)) >= 0) return { delivered: 0, isDone: true };
  if (isBackingOff(row)) return { delivered: 0, isDone: false, retryAt: Date.parse(row.waitUntil) };
  if (!(await takeLease(db, row, lease))) return { delivered: 0, isDone: false };

  let done = positionOf(row);
  let delivered = 0;
  let isHeld = true;
  let { attempts, deliveredAt } = row;
  const store = (update: WebhookUpdate) =>
    updateWebhookRow(
      db,
      { name, lease },
      { changeSet: done[0], position: done[1], attempts, deliveredAt, ...update },
    );
  let renewedAt = Date.now();
  let wasFrozen = false;
  const hasLapsed = () => Date.now() - renewedAt >= LEASE_SECONDS * 1000;
  async function renew() {
    const now = Date.now();
    wasFrozen ||= hasLapsed();
    isHeld = await store(renewed(lease)).catch(() => false);
    renewedAt = now;
  }
  const renewing = setInterval(renew, RENEW_MS).unref();
  let failure: SendFailure | undefined;
  try {
    for await (const { end, event } of readOutbox(project, webhook, done, last)) {
      // Another process may have taken over while this one was frozen.
      if (hasLapsed()) await renew();
      if (!isHeld || feed.closed.aborted) break;
      wasFrozen = false;
      failure = event && (await sendEvent(webhook, event, sender, feed.closed));
      if (failure) break;
      done = end;
      if (event) {
        attempts = 0;
        deliveredAt = isoTime();
        delivered++;
      }
    }
  } finally {
    clearInterval(renewing);
    // A request that was cut by this process closing or freezing says nothing about the receiver.
    const wasInterrupted = feed.closed.aborted || wasFrozen || hasLapsed();
    const retry = failure && !wasInterrupted ? afterFailure(row, attempts, failure) : {};
    await store({ lease: null, waitUntil: isoTime(), ...retry });
  }
  return { delivered, isDone: comparePositions(done, endOf(last)) >= 0 };
}

/**
 * Like `deliver`, but waits for whoever has the lease. That may be this process's own worker, which
 * a platform freezes once the request is answered, or a frozen process, whose lease runs out.
 */
export async function deliverOrWait(
  project: Project,
  webhook: UsableWebhook,
  last: number,
  sender: WebhookSender,
) {
  const giveUpAt = Date.now() + MAX_WAIT_MS;
  let delivered = 0;
  for (;;) {
    const result = await deliver(project, webhook, last, sender);
    delivered += result.delivered;
    const row = result.isDone ? undefined : await findWebhookRow(project.db, webhook.name);
    const mayGoOn = row && !isBackingOff(row) && !project.feed.closed.aborted;
    if (!mayGoOn || Date.now() > giveUpAt) return { ...result, delivered };
    await sleep(WAIT_STEP_MS);
  }
}
