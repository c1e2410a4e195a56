import { Hono } from "hono";
import { z } from "zod";
import { parseInput } from "../../shared/input/parse-input.ts";
import {
  webhookReply,
  webhooksReply,
  webhookTestReply,
} from "../../shared/protocol/webhook-replies.ts";
import {
  describeWebhook,
  requireWebhook,
  retryNow,
  skipEvents,
  testWebhook,
} from "../../webhooks/manage.ts";
import { senderOf } from "../../webhooks/sender.ts";
import { requireRole } from "../access.ts";
import type { ApiContext, ApiEnv } from "../context.ts";
import { documented } from "../openapi/operation.ts";
import { readJson } from "../read-request.ts";

const skipBody = z.strictObject({
  event: z.string().optional().describe("Skip only if this is the next event's id"),
  all: z.boolean().optional().describe("Skip all events that wait"),
});

async function webhookInPath(c: ApiContext) {
  await requireRole(c, "admin");
  return requireWebhook(c.env, c.req.param("name") ?? "");
}

export const webhookRoutes = new Hono<ApiEnv>()
  .get(
    "/",
    documented({
      id: "listWebhooks",
      summary: "Each webhook's state and latest failures",
      replies: { 200: webhooksReply },
    }),
    async (c) => {
      await requireRole(c, "admin");
      const declared = [...c.env.definitions().webhooks.values()];
      return c.json({
        webhooks: await Promise.all(declared.map((each) => describeWebhook(c.env, each))),
      });
    },
  )
  .post(
    "/:name/test",
    documented({
      id: "testWebhook",
      summary: "Send a test event",
      replies: { 200: webhookTestReply },
    }),
    async (c) => c.json(await testWebhook(await webhookInPath(c), senderOf(c.env))),
  )
  .post(
    "/:name/retry",
    documented({
      id: "retryWebhook",
      summary: "End the wait after a failure",
      replies: { 200: webhookReply },
    }),
    async (c) => {
      const webhook = await webhookInPath(c);
      await retryNow(c.env, webhook);
      return c.json(await describeWebhook(c.env, webhook));
    },
  )
  .post(
    "/:name/skip",
    documented({
      id: "skipWebhook",
      summary: "Give up the next event",
      body: skipBody,
      replies: { 200: webhookReply },
    }),
    async (c) => {
      const webhook = await webhookInPath(c);
      await skipEvents(
        c.env,
        webhook,
        parseInput(skipBody, await readJson(c, {}), { name: "body" }),
      );
      return c.json(await describeWebhook(c.env, webhook));
    },
  );
