import { z } from "zod";

const failure = z.object({ at: z.string(), message: z.string() });
export type WebhookFailure = z.output<typeof failure>;

export const webhookReply = z.object({
  name: z.string(),
  /** Only the host, because the rest of an address is often a secret. */
  host: z.string().optional(),
  registries: z.array(z.string()).optional(),
  state: z.enum(["current", "sending", "failing", "broken"]),
  /** Why it is broken. */
  problem: z.string().optional(),
  /** The event that is to be delivered next. */
  next: z.object({ id: z.string(), type: z.string(), timestamp: z.string() }).optional(),
  attempts: z.int(),
  retryAt: z.string().optional(),
  deliveredAt: z.string().optional(),
  /** The latest first. */
  failures: z.array(failure),
});
export type WebhookInfo = z.output<typeof webhookReply>;

export const webhooksReply = z.object({ webhooks: z.array(webhookReply) });

export const webhookTestReply = z.object({
  delivered: z.boolean(),
  message: z.string().optional(),
});
export type WebhookTest = z.output<typeof webhookTestReply>;
