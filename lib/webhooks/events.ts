// The change log is the outbox. This turns its rows into one webhook's events.

import { createHash } from "node:crypto";
import { codeAccess } from "../access/access.ts";
import { isHidden } from "../access/hidden-keys.ts";
import type { UsableWebhook } from "../catalog/compile/compile-webhooks.ts";
import { describeRows, summaryOf } from "../proposals/read-proposals.ts";
import { withLabels } from "../settings/history/change-labels.ts";
import { toHistoryItem } from "../settings/history/read-history.ts";
import type { Project } from "../settings/project.ts";
import { isValueAction, PROPOSALS } from "../shared/protocol/changes.ts";
import type { Proposal, ProposalStep } from "../shared/protocol/proposal-replies.ts";
import type { ChangeInfo, HistoryItem, ProposalLink } from "../shared/protocol/replies.ts";
import { PREFERENCES } from "../shared/protocol/values.ts";
import { endOf, type LogPosition } from "../store/log-position.ts";
import {
  type LogFilter,
  type LoggedChange,
  readLog,
  readLogPage,
} from "../store/rows/change-log.ts";
import { findProposalRow, readProposedRows } from "../store/rows/proposal-rows.ts";
import { isoTime } from "../store/time.ts";

/** A larger change set is sent in parts, which are cut at fixed positions so that their ids are stable. */
const CHANGES_IN_EVENT = 1000;
const TOLD_STEPS: ProposalStep["action"][] = [
  "created",
  "approved",
  "rejected",
  "cancelled",
  "failed",
];

export interface ChangeSetData
  extends Pick<HistoryItem, "changeSet" | "author" | "via" | "reason"> {
  proposal?: ProposalLink | undefined;
  /** From 2 on, for the later parts of a large change set. */
  part?: number | undefined;
  changes: HistoryItem[];
}

export interface ProposalData
  extends ReturnType<typeof summaryOf>,
    Pick<ProposalStep, "by" | "comment" | "emergency">,
    Pick<Proposal, "count" | "problem"> {
  changes: ChangeInfo[];
}

export type WebhookEvent = { id: string; timestamp: string } & (
  | { type: "change_set.applied"; data: ChangeSetData }
  | { type: `proposal.${ProposalStep["action"]}`; data: ProposalData }
  | { type: "webhook.test"; data: { webhook: string } }
);

/** A stretch of the log, and the event that it makes, if any. */
export interface OutboxItem {
  end: LogPosition;
  event?: WebhookEvent | undefined;
}

function isWanted(
  { definitions }: Project,
  webhook: UsableWebhook,
  { registry, owner }: ChangeInfo,
): boolean {
  if (registry.startsWith("@") || webhook.registries?.includes(registry) === false) return false;
  // The owners of a registry that this process doesn't know may be people.
  const kind = definitions().registries.has(registry)
    ? definitions().registries.get(registry)?.owner
    : PREFERENCES;
  return webhook.personal || owner === undefined || kind !== PREFERENCES;
}

/** Leaves out secrets. An entry that this process doesn't know may be hidden, so its values are left out. */
function withoutSecrets<Item extends ChangeInfo>(
  { definitions }: Project,
  changes: Item[],
): Item[] {
  return changes.flatMap((change) => {
    const entry = definitions().registries.get(change.registry)?.entries.get(change.key);
    if (entry) return entry.secret || change.secret ? [] : change;
    return isValueAction(change.action)
      ? { ...change, before: undefined, after: undefined, secret: true }
      : change;
  });
}

async function changeSetEvent(project: Project, webhook: UsableWebhook, rows: LoggedChange[]) {
  const definitions = project.definitions();
  const hidden = await project.hiddenKeys();
  const items = rows
    .filter((row) => !isHidden(hidden, row))
    .map((row) => toHistoryItem(definitions, row));
  const changes = withoutSecrets(
    project,
    items.filter((item) => isWanted(project, webhook, item)),
  );
  const [first] = changes;
  if (!first) return undefined;
  const { changeSet, author, via, reason, proposal } = first;
  const index = partOf(rows[0]);
  const data = {
    changeSet,
    author,
    via,
    reason,
    proposal,
    part: index > 0 ? index + 1 : undefined,
  };
  // The host's directory of users may be down, and names are not worth holding up an event.
  const labelled = await withLabels(project, codeAccess(project), changes, () => changeSet).catch(
    () => changes,
  );
  return { type: "change_set.applied" as const, data: { ...data, changes: labelled } };
}

async function proposalEvent(
  project: Project,
  webhook: UsableWebhook,
  { key, version }: LoggedChange,
) {
  const proposal = await findProposalRow(project.db, Number(key));
  const step = proposal?.steps[version];
  if (!proposal || !step || !TOLD_STEPS.includes(step.action)) return undefined;
  const { action, status, by, comment, emergency } = step;
  const rows = await readProposedRows(project.db, proposal.id);
  const wanted = describeRows(
    project.definitions(),
    await project.hiddenKeys(),
    { ...proposal, status },
    rows,
  ).filter((change) => isWanted(project, webhook, change));
  // A proposal that has only secrets is still told of, since somebody must approve it.
  if (wanted.length === 0) return undefined;
  const all = withoutSecrets(project, wanted);
  const first = all.slice(0, CHANGES_IN_EVENT);
  const changes = await withLabels(
    project,
    codeAccess(project),
    first,
    () => proposal.madeIn,
  ).catch(() => first);
  const problem =
    action === "failed" && proposal.problem
      ? { code: proposal.problem.code, message: proposal.problem.message }
      : undefined;
  const data = {
    ...summaryOf(proposal),
    status,
    by,
    comment,
    emergency,
    problem,
    count: all.length,
    changes,
  };
  return { type: `proposal.${action}` as const, data };
}

const partOf = (row: LoggedChange | undefined) =>
  Math.floor((row?.position ?? 0) / CHANGES_IN_EVENT);

function intoParts(rows: readonly LoggedChange[]) {
  const parts: [LoggedChange, ...LoggedChange[]][] = [];
  for (const row of rows) {
    const current = parts.at(-1);
    if (current?.[0].changeSet === row.changeSet && partOf(current[0]) === partOf(row))
      current.push(row);
    else parts.push([row]);
  }
  return parts;
}

/** The next whole parts of change sets, and the start of the one that follows them. */
async function readParts({ db }: Project, filter: LogFilter) {
  const { rows, hasMore } = await readLogPage(db, filter, "asc", CHANGES_IN_EVENT + 1);
  const parts = intoParts(rows);
  const [first, second] = parts;
  if (!first || !hasMore) return { parts, hasMore };
  // The last part of a page may go on in the next one.
  if (second) return { parts: parts.slice(0, -1), following: parts.at(-1), hasMore };
  // One part is one event, however large its values are.
  const { changeSet } = first[0];
  const [whole = first, following] = intoParts(
    await readLog(db, { ...filter, changeSet }, "asc", CHANGES_IN_EVENT + 1),
  );
  return { parts: [whole], following, hasMore };
}

/** The log between two places, in order, cut into events. */
export async function* readOutbox(
  project: Project,
  webhook: UsableWebhook,
  start: LogPosition,
  last: number,
): AsyncGenerator<OutboxItem> {
  for (let after = start; ; ) {
    const { parts, following, hasMore } = await readParts(project, { after, before: endOf(last) });
    for (const [index, rows] of parts.entries()) {
      const [first] = rows;
      const goesOn = (parts[index + 1] ?? following)?.[0].changeSet === first.changeSet;
      after = goesOn
        ? [first.changeSet, (partOf(first) + 1) * CHANGES_IN_EVENT - 1]
        : endOf(first.changeSet);
      const content = await (first.registry === PROPOSALS
        ? proposalEvent(project, webhook, first)
        : changeSetEvent(project, webhook, rows));
      const timestamp = isoTime(first.at);
      // With the time, because a restored backup uses the same numbers again.
      const source = JSON.stringify([webhook.name, first.changeSet, partOf(first), timestamp]);
      const id = `msg_${createHash("sha256").update(source).digest("hex").slice(0, 32)}`;
      yield { end: after, event: content && { id, timestamp, ...content } };
    }
    if (!hasMore) return yield { end: endOf(last) };
  }
}
