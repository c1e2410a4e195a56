import { z } from "zod";
import { changeInfo, person } from "./replies.ts";

const moment = z.string().describe("ISO 8601");

export const proposalStatus = z.enum([
  "pending",
  "scheduled",
  "applied",
  "ended",
  "rejected",
  "cancelled",
  "failed",
]);
export type ProposalStatus = z.output<typeof proposalStatus>;

const step = z.object({
  action: z.enum([
    "created",
    "approved",
    "rejected",
    "cancelled",
    "commented",
    "applied",
    "ended",
    "failed",
  ]),
  at: moment,
  /** The proposal's status after this step. */
  status: proposalStatus,
  /** Absent for what happened by itself. */
  by: person.optional(),
  comment: z.string().optional(),
  /** An admin approved it alone. */
  emergency: z.literal(true).optional(),
});
export type ProposalStep = z.output<typeof step>;

const problem = z.object({ code: z.string(), message: z.string() });
export type ProposalProblem = z.output<typeof problem>;

export const proposalReply = z.object({
  id: z.int(),
  status: proposalStatus,
  /** These three are absent if its changes are in several layers. */
  registry: z.string().optional(),
  owner: z.string().optional(),
  group: z.string().optional(),
  author: person,
  reason: z.string().nullable(),
  createdAt: moment,
  at: moment.nullable(),
  until: moment.nullable(),
  count: z.int(),
  /** In a list, only the first 100. `kept` marks what was not put back at `until`. */
  changes: z.array(changeInfo.extend({ kept: z.literal(true).optional() })),
  steps: z.array(step),
  /** Why it failed, or why it could not run yet. */
  problem: problem.optional(),
  /** Its values have changed since it was made, so it will fail. */
  outdated: z.literal(true).optional(),
  /** What the caller may do with it now. */
  may: z.array(z.enum(["approve", "approveAlone", "reject", "cancel", "comment"])),
});
export type Proposal = z.output<typeof proposalReply>;
export type ProposalRight = Proposal["may"][number];

export const proposalsReply = z.object({
  proposals: z.array(proposalReply),
  next: z.string().nullable(),
});
export type ProposalPage = z.output<typeof proposalsReply>;

export const dueWorkReply = z.object({
  applied: z.int(),
  ended: z.int(),
  failed: z.int(),
  /** Proposals that are due, but could not run yet. */
  waiting: z.int(),
  delivered: z.int(),
  /** The webhooks that still have events to deliver, or can't be used. */
  behind: z.array(z.string()),
});
export type DueWork = z.output<typeof dueWorkReply>;
