import { request as httpRequest } from "node:http";
import { request as httpsRequest } from "node:https";
import { Webhook } from "standardwebhooks";
import type { UsableWebhook } from "../catalog/compile/compile-webhooks.ts";
import { messageOf, systemCodeOf } from "../shared/errors/thrown.ts";
import type { WebhookEvent } from "./events.ts";
import type { WebhookSender } from "./sender.ts";
import { slackMessage } from "./slack-message.ts";

const TIMEOUT_SECONDS = 10;

export interface SendFailure {
  message: string;
  /** How long the receiver has asked us to wait. */
  retryAfterSeconds?: number | undefined;
}

/** Not `fetch`, which a host such as Next replaces with one that belongs to a request. */
function post(
  url: URL,
  headers: Record<string, string>,
  body: string,
  signal: AbortSignal | undefined,
) {
  return new Promise<SendFailure | undefined>((resolve) => {
    const request = (url.protocol === "https:" ? httpsRequest : httpRequest)(url, {
      method: "POST",
      headers,
      signal,
    });
    // Seconds are counted one by one, so that a freeze, in which the answer may come, is only one.
    let secondsLeft = TIMEOUT_SECONDS;
    const timer = setInterval(() => {
      if (--secondsLeft > 0) return;
      resolve({ message: `The receiver did not answer within ${TIMEOUT_SECONDS} seconds.` });
      request.destroy();
    }, 1000).unref();
    request.on("close", () => clearInterval(timer));
    request.on("error", (error) =>
      resolve({
        message: `The receiver can't be reached: ${messageOf(error) || systemCodeOf(error)}`,
      }),
    );
    request.on("response", (response) => {
      const { statusCode: status = 0 } = response;
      response.on("error", () => {}).resume();
      if (status >= 200 && status < 300) return resolve(undefined);
      const note = status >= 300 && status < 400 ? " Redirects are not followed." : "";
      const retryAfterSeconds = Number(response.headers["retry-after"]) || undefined;
      resolve({
        message: `The receiver answered with the status ${status}.${note}`,
        retryAfterSeconds,
      });
    });
    request.end(body);
  });
}

/** Sends an event once, as Standard Webhooks 1.0 says. It resolves to the failure, if there was one. */
export async function sendEvent(
  { url, secret, format }: UsableWebhook,
  event: WebhookEvent,
  sender: WebhookSender,
  signal?: AbortSignal,
): Promise<SendFailure | undefined> {
  const { id, type, timestamp, data } = event;
  const now = new Date();
  const body = JSON.stringify(
    format === "slack" ? slackMessage(event, sender) : { type, timestamp, data },
  );
  try {
    const headers = {
      "content-type": "application/json",
      "user-agent": "Dialboard",
      "webhook-id": id,
      "webhook-timestamp": String(Math.floor(now.getTime() / 1000)),
      ...(secret && { "webhook-signature": new Webhook(secret).sign(id, now, body) }),
    };
    return await post(new URL(url), headers, body, signal);
  } catch (error) {
    return { message: `The event could not be sent: ${messageOf(error)}` };
  }
}
