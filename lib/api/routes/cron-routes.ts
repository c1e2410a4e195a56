import { Hono } from "hono";
import { proposalError } from "../../shared/errors/proposal-errors.ts";
import { dueWorkReply } from "../../shared/protocol/proposal-replies.ts";
import { runDue } from "../../webhooks/run-due.ts";
import { senderOf } from "../../webhooks/sender.ts";
import { requireRole } from "../access.ts";
import type { ApiContext, ApiEnv } from "../context.ts";
import { usesToken } from "../identify.ts";
import { documented } from "../openapi/operation.ts";

async function handle(c: ApiContext) {
  await requireRole(c, "viewer");
  if (!usesToken(c)) throw proposalError("run_due_needs_token");
  return c.json(await runDue(c.env, senderOf(c.env), c.env.historyDays));
}

const operation = {
  summary: "Run the proposals that are due, and deliver webhooks",
  replies: { 200: dueWorkReply },
};

export const cronRoutes = new Hono<ApiEnv>()
  .post("/run-due", documented({ ...operation, id: "runDue" }), handle)
  // Some schedulers, such as Vercel's, send only GET.
  .get("/run-due", documented({ ...operation, id: "runDueByGet" }), handle);
