import type { Json } from "../shared/json/json.ts";
import { isFileValue } from "../shared/protocol/is-file-value.ts";
import type { ChangeInfo } from "../shared/protocol/replies.ts";
import { count, shorten } from "../shared/text/format-text.ts";
import type { ChangeSetData, ProposalData, WebhookEvent } from "./events.ts";
import type { WebhookSender } from "./sender.ts";

const MAX_LINES = 20;
const MAX_TEXT_LENGTH = 200;

/** Somebody's text, on one line. Some chats notify a whole channel for a plain "@channel", so that is split. */
const plain = (text: string) =>
  shorten(text, MAX_TEXT_LENGTH)
    .replace(/[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]+/gu, " ")
    .replace(/\B@(?=\w)/g, "@\u200b")
    .replaceAll("&", "&amp;")
    .replaceAll("<", "&lt;")
    .replaceAll(">", "&gt;");

function show(value: Json | undefined): string {
  if (value === undefined) return "not set";
  return plain(JSON.stringify(isFileValue(value) ? value.name : value));
}
const nameOf = (person: { name: string | null } | undefined) =>
  plain(person?.name ?? "The application");
const timeOf = (moment: string) => `${moment.slice(0, 16).replace("T", " ")} UTC`;

function changeLine({
  registry,
  key,
  title,
  owner,
  group,
  ownerLabel,
  action,
  before,
  after,
  secret,
}: ChangeInfo): string {
  const whose = ownerLabel ?? owner ?? group;
  const subject = key
    ? `${plain(title ?? key)} (${registry}: ${plain(key)})`
    : `Group in ${registry}`;
  const start = `• ${subject}${whose === undefined ? "" : ` for ${plain(whose)}`}`;
  if (action === "erase") return `• An owner in ${registry} was erased`;
  if (action === "lock" || action === "unlock") return `${start}: ${action}ed`;
  return secret ? `${start}: changed` : `${start}: ${show(before)} → ${show(after)}`;
}

function changeLines(changes: readonly ChangeInfo[], total: number): string[] {
  const more = total > MAX_LINES ? [`And ${count(total - MAX_LINES, "more change")}.`] : [];
  return [...changes.slice(0, MAX_LINES).map(changeLine), ...more];
}

function proposalHeading(
  type: string,
  { id, status, at, by, emergency, problem }: ProposalData,
): string {
  if (problem) return `Proposal #${id} failed. ${problem.message}`;
  if (type === "proposal.created") {
    if (status === "pending") return `${nameOf(by)} asks for approval of proposal #${id}.`;
    return `${nameOf(by)} ${at ? "scheduled" : "made"} proposal #${id}.`;
  }
  return `${nameOf(by)} ${type.slice("proposal.".length)} proposal #${id}${emergency ? " alone, in an emergency" : ""}.`;
}

function changeSetHeading({ author, changes, proposal }: ChangeSetData): string {
  const made = `${nameOf(author)} made ${count(changes.length, "change")}`;
  if (!proposal) return `${made}.`;
  const { id, ends, emergency, approver } = proposal;
  if (ends) return `Proposal #${id} has ended, and the earlier values are back.`;
  if (emergency) return `${made} with proposal #${id}, applied alone in an emergency.`;
  if (approver) return `${made} with proposal #${id}, approved by ${nameOf(approver)}.`;
  return `${made} with proposal #${id}.`;
}

function linesOf({ type, data }: WebhookEvent, { address }: WebhookSender) {
  if (type === "webhook.test") return [`This is a test of the webhook "${data.webhook}".`];
  const reason = data.reason && `Reason: ${plain(data.reason)}`;
  if (type === "change_set.applied") {
    const { changes, proposal } = data;
    return [
      changeSetHeading(data),
      !proposal?.ends && reason,
      ...changeLines(changes, changes.length),
    ];
  }
  return [
    proposalHeading(type, data),
    [data.at && `From ${timeOf(data.at)}.`, data.until && `Until ${timeOf(data.until)}.`]
      .filter(Boolean)
      .join(" "),
    reason,
    data.comment && `Comment: ${plain(data.comment)}`,
    ...changeLines(data.changes, data.count),
    address && `${address}/proposals?id=${data.id}`,
  ];
}

/** A message for Slack's incoming webhooks. Markup is off, so that nobody's text can format, link or mention. */
export function slackMessage(event: WebhookEvent, sender: WebhookSender): object {
  const label = sender.environment ? `[${plain(sender.environment)}] ` : "";
  const text = label + linesOf(event, sender).filter(Boolean).join("\n");
  return { text, mrkdwn: false, unfurl_links: false, unfurl_media: false };
}
