import { Hono } from "hono";
import { z } from "zod";
import { decide } from "../../proposals/decide.ts";
import type { ProposalTimes } from "../../proposals/propose.ts";
import { countWaitingFor, listProposals, readProposal } from "../../proposals/read-proposals.ts";
import { issueMessage } from "../../shared/errors/create-message.ts";
import { issueAt } from "../../shared/errors/issues.ts";
import { proposalError } from "../../shared/errors/proposal-errors.ts";
import { refusal } from "../../shared/errors/refusal.ts";
import { parseInput } from "../../shared/input/parse-input.ts";
import { storableText } from "../../shared/input/storable-text.ts";
import {
  type ProposalRight,
  proposalReply,
  proposalStatus,
  proposalsReply,
} from "../../shared/protocol/proposal-replies.ts";
import { okReply } from "../../shared/protocol/replies.ts";
import { isoTime, secondsFromNow } from "../../store/time.ts";
import {
  changeSetFor,
  proposerOf,
  requireAccess,
  requireEntry,
  requireNamedLayer,
} from "../access.ts";
import { changeSetBody } from "../change-input.ts";
import type { ApiContext, ApiEnv } from "../context.ts";
import { layerFilter } from "../layer-filter.ts";
import { documented } from "../openapi/operation.ts";
import { flag, layerQuery, readChanges, readJson, readQuery, reason } from "../read-request.ts";

const DAY_SECONDS = 24 * 60 * 60;
/** The sender's clock may be behind. */
const LATE_SECONDS = 60;

const moment = z.iso.datetime({ offset: true }).nullish();
const newProposal = changeSetBody.extend({
  registry: z.string(),
  ...layerQuery,
  at: moment,
  until: moment,
});
const newProposalQuery = z.strictObject({ dryRun: flag });
const name = storableText(1, 1000).optional();
const listQuery = z.object({
  status: z
    .enum([...proposalStatus.options, "current"])
    .optional()
    .describe(
      '"current" is what waits or has yet to end, and what failed or was rejected within a day',
    ),
  registry: name,
  owner: name,
  group: name,
  shared: flag,
  cursor: z.coerce.number().pipe(z.int32()).optional(),
  limit: z.coerce.number().int().min(1).max(100).default(50),
});
const decision = z.strictObject({ comment: reason });
const approval = decision.extend({
  emergency: z
    .boolean()
    .optional()
    .describe("An admin applies it alone. The comment must say why."),
});

function checkTimes(given: Pick<z.output<typeof newProposal>, "at" | "until">): ProposalTimes {
  const [at, until] = [given.at, given.until].map((time) => (time ? isoTime(time) : undefined));
  const refuse = (key: string, code: "not_in_future" | "not_after_start") =>
    refusal("invalid", [issueAt(key, issueMessage(code))]);
  if (at && at < secondsFromNow(-LATE_SECONDS)) throw refuse("at", "not_in_future");
  if (until && until <= isoTime()) throw refuse("until", "not_in_future");
  if (at && until && until <= at) throw refuse("until", "not_after_start");
  return { at, until };
}

function idOf(c: ApiContext): number {
  const id = c.req.param("id") ?? "";
  if (!/^\d{1,9}$/.test(id)) throw proposalError("no_such_proposal");
  return Number(id);
}

function decisionRoute(action: Exclude<ProposalRight, "approveAlone">, summary: string) {
  const body = action === "approve" ? approval : decision;
  async function handle(c: ApiContext) {
    const access = await requireAccess(c);
    const id = idOf(c);
    const { comment, emergency }: z.output<typeof approval> = parseInput(
      body,
      await readJson(c, {}),
      { name: "body" },
    );
    if ((emergency || action === "comment") && !comment?.trim())
      throw refusal("invalid", [issueAt("comment", issueMessage("required"))]);
    await decide(c.env, access, id, emergency ? "approveAlone" : action, comment);
    return Response.json(await readProposal(c.env, access, id));
  }
  return [
    documented({ id: `${action}Proposal`, summary, body, replies: { 200: proposalReply } }),
    handle,
  ] as const;
}

export const proposalRoutes = new Hono<ApiEnv>()
  .get(
    "/proposals",
    documented({
      id: "listProposals",
      summary: "Proposals, newest first",
      query: listQuery,
      replies: { 200: proposalsReply },
    }),
    async (c) => {
      const access = await requireAccess(c);
      const { status, registry, owner, group, shared, cursor, limit } = readQuery(c, listQuery);
      const filter = {
        currentSince: status === "current" ? secondsFromNow(-DAY_SECONDS) : undefined,
        statuses: status && status !== "current" ? [status] : undefined,
        registry,
        layer: layerFilter({ owner, group, shared }),
        before: cursor,
      };
      return Response.json(await listProposals(c.env, access, filter, limit));
    },
  )
  .post(
    "/proposals",
    documented({
      id: "createProposal",
      summary: "Propose a change set, for approval or for a time",
      query: newProposalQuery,
      body: newProposal,
      replies: { 201: proposalReply, 200: okReply },
    }),
    async (c) => {
      const access = await requireAccess(c);
      const options = readQuery(c, newProposalQuery);
      const { changes, reason, ...body } = parseInput(
        newProposal,
        await readChanges(c, "changes"),
        { name: "body" },
      );
      const allowed = await requireNamedLayer(c, access, "change", body);
      if (allowed.audience !== "http") for (const { key } of changes) requireEntry(allowed, key);
      const { proposal } = await proposerOf(
        c,
        access,
        checkTimes(body),
      )({ ...changeSetFor(allowed, changes), reason }, options);
      if (!proposal) return c.json({ ok: true });
      return Response.json(await readProposal(c.env, access, proposal.id), { status: 201 });
    },
  )
  .get("/waiting-proposals", async (c) =>
    c.json({ count: await countWaitingFor(c.env, await requireAccess(c)) }),
  )
  .get(
    "/proposals/:id",
    documented({
      id: "getProposal",
      summary: "One proposal, with all of its changes",
      replies: { 200: proposalReply },
    }),
    async (c) => Response.json(await readProposal(c.env, await requireAccess(c), idOf(c))),
  )
  .post("/proposals/:id/approve", ...decisionRoute("approve", "Approve another person's proposal"))
  .post("/proposals/:id/reject", ...decisionRoute("reject", "Reject a proposal"))
  .post(
    "/proposals/:id/cancel",
    ...decisionRoute("cancel", "Cancel a proposal that has not been applied"),
  )
  .post("/proposals/:id/comment", ...decisionRoute("comment", "Comment on a proposal"));
