import { currentCatalog } from "../registry/catalog.ts";
import { checkName } from "../registry/check-declaration.ts";
import { haveSameOptions } from "./same-options.ts";

export interface WebhookOptions {
  /** An http or https address. If it is undefined, the webhook is listed as a problem. */
  url: string | undefined;
  /** "whsec_" and a key in base64, as Standard Webhooks has it. Only the format "slack" can do without. */
  secret?: string | undefined;
  /** By default, all settings registries. */
  registries?: readonly string[];
  /** "slack" sends a readable message in place of the event's data. */
  format?: "json" | "slack";
  /** Also tells of changes to people's own layers. */
  personal?: boolean;
}

/** Declares an address that is told of applied change sets and of proposals. */
export function defineWebhook(name: string, options: WebhookOptions): void {
  const catalog = currentCatalog();
  const origin = catalog.originOf(defineWebhook);
  checkName("webhook", name, origin);
  catalog.webhooks.add({ key: name, origin, options }, (first) =>
    haveSameOptions(first.options, options),
  );
}
