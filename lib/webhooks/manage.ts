// What an admin sees of a webhook, and can do about it.
import { randomUUID } from "node:crypto";
import type { CompiledWebhook, UsableWebhook } from "../catalog/compile/compile-webhooks.ts";
import type { Project } from "../settings/project.ts";
import { proposalError } from "../shared/errors/proposal-errors.ts";
import type { WebhookInfo, WebhookTest } from "../shared/protocol/webhook-replies.ts";
import { endOf } from "../store/log-position.ts";
import { findWebhookRow, updateWebhookRow, type WebhookRow } from "../store/rows/webhook-rows.ts";
import { isoTime } from "../store/time.ts";
import { readOutbox } from "./events.ts";
import { sendEvent } from "./send.ts";
import type { WebhookSender } from "./sender.ts";

export function requireWebhook({ definitions }: Project, name: string): UsableWebhook {
  const webhook = definitions().webhooks.get(name);
  if (!webhook) throw proposalError("no_such_webhook");
  if (webhook.problem) throw proposalError("webhook_broken", { reason: webhook.problem.message });
  return webhook;
}

async function nextEvent(project: Project, webhook: UsableWebhook, row: WebhookRow | undefined) {
  if (!row) return undefined;
  for await (const { end, event } of readOutbox(
    project,
    webhook,
    [row.changeSet, row.position],
    project.feed.state.lastChangeSet,
  ))
    if (event) return { end, event };
}

export async function describeWebhook(
  project: Project,
  webhook: CompiledWebhook,
): Promise<WebhookInfo> {
  const { name } = webhook;
  const row = await findWebhookRow(project.db, name);
  const { attempts = 0, failures = "[]", deliveredAt } = row ?? {};
  const record = {
    name,
    attempts,
    failures: JSON.parse(failures),
    deliveredAt: deliveredAt ?? undefined,
  };
  if (webhook.problem) return { ...record, state: "broken", problem: webhook.problem.message };
  const { event } = (await nextEvent(project, webhook, row)) ?? {};
  const isFailing = event && attempts > 0;
  const healthyState = event ? "sending" : "current";
  return {
    ...record,
    host: new URL(webhook.url).host,
    registries: webhook.registries,
    state: isFailing ? "failing" : healthyState,
    next: event && { id: event.id, type: event.type, timestamp: event.timestamp },
    retryAt: isFailing && row?.lease === null ? row.waitUntil : undefined,
  };
}

/** The test event does not wait for the others, and is not tried again. */
export async function testWebhook(
  webhook: UsableWebhook,
  sender: WebhookSender,
): Promise<WebhookTest> {
  const event = {
    id: `msg_${randomUUID()}`,
    type: "webhook.test" as const,
    timestamp: isoTime(),
    data: { webhook: webhook.name },
  };
  const failure = await sendEvent(webhook, event, sender);
  return { delivered: !failure, message: failure?.message };
}

/** Ends the backoff. */
export async function retryNow({ db }: Project, { name }: UsableWebhook): Promise<void> {
  await updateWebhookRow(db, { name, lease: null }, { waitUntil: isoTime() });
}

/** Gives up the next event, or `all` that wait. With `event`, only if that is the next one's id. */
export async function skipEvents(
  project: Project,
  webhook: UsableWebhook,
  { event, all }: { event?: string | undefined; all?: boolean | undefined },
): Promise<void> {
  const { db, feed } = project;
  const row = await findWebhookRow(db, webhook.name);
  const next = await nextEvent(project, webhook, row);
  if (event !== undefined && event !== next?.event.id) throw proposalError("other_event");
  if (!row || !next) return;
  const [changeSet, position] = all ? endOf(feed.state.lastChangeSet) : next.end;
  const isSkipped = await updateWebhookRow(
    db,
    { name: row.name, changeSet: row.changeSet, position: row.position },
    { changeSet, position, attempts: 0, lease: null, waitUntil: isoTime() },
  );
  if (!isSkipped) throw proposalError("other_event");
}
