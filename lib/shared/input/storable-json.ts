import { issueMessage } from "../errors/create-message.ts";
import type { Message } from "../errors/message.ts";
import type { Json } from "../json/json.ts";

export const MAX_DEPTH = 100;

/** Returns why a value can't be stored as JSON without loss, or undefined if it can. */
export function whyNotJson(value: unknown, depth = 0): Message | undefined {
  if (value === null || typeof value === "string" || typeof value === "boolean") return undefined;
  if (typeof value === "number") {
    return Number.isFinite(value) ? undefined : issueMessage("not_finite", { text: String(value) });
  }
  if (typeof value !== "object") return issueMessage("not_json_type", { type: typeof value });
  if (depth >= MAX_DEPTH) return issueMessage("too_deep", { limit: MAX_DEPTH });
  const prototype = Object.getPrototypeOf(value);
  if (!Array.isArray(value) && prototype !== null && Object.getPrototypeOf(prototype) !== null) {
    return issueMessage("not_json_class", { name: value.constructor.name });
  }
  for (const child of Array.isArray(value) ? value : Object.values(value)) {
    const reason = whyNotJson(child, depth + 1);
    if (reason) return reason;
  }
  return undefined;
}

export function isJson(value: unknown): value is Json {
  return whyNotJson(value) === undefined;
}

/** Returns the value if it can be stored as JSON. Otherwise throws `toError(reason)`. */
export function requireJson(value: unknown, toError: (reason: Message) => Error): Json {
  const reason = whyNotJson(value);
  if (reason) throw toError(reason);
  return value as Json;
}
