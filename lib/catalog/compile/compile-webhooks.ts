import { z } from "zod";
import { issueMessage } from "../../shared/errors/create-message.ts";
import { messageOf } from "../../shared/errors/thrown.ts";
import { failWith } from "../../shared/errors/zod-issues.ts";
import type { Problem } from "../../shared/protocol/replies.ts";
import { DeclaredRegistry } from "../declare/declarations.ts";
import type { Catalog } from "../registry/catalog.ts";
import { checkOptions } from "../registry/check-declaration.ts";

const isHttpUrl = (text: string) => /^https?:\/\//i.test(text) && URL.canParse(text);
const isSigningSecret = (text: string) => /^whsec_[A-Za-z\d+/]{8,}={0,2}$/.test(text);

function webhookOptions({ registries }: Catalog) {
  const isRegistry = (name: string) => registries.get(name) instanceof DeclaredRegistry;
  return z
    .strictObject({
      url: z.string().refine(isHttpUrl, failWith(issueMessage("wrong_webhook_url"))),
      secret: z
        .string()
        .refine(isSigningSecret, failWith(issueMessage("wrong_webhook_secret")))
        .optional(),
      registries: z
        .array(z.string().refine(isRegistry, failWith(issueMessage("unknown_registry"))))
        .optional(),
      format: z.enum(["json", "slack"]).default("json"),
      personal: z.boolean().default(false),
    })
    .refine(({ secret, format }) => secret !== undefined || format === "slack", {
      ...failWith(issueMessage("required")),
      path: ["secret"],
    });
}

export type UsableWebhook = z.output<ReturnType<typeof webhookOptions>> & {
  name: string;
  problem?: undefined;
};

/** A broken one keeps its place in the log, and gets its events once it is fixed. */
export type CompiledWebhook = UsableWebhook | { name: string; problem: Problem };

export function compileWebhooks(catalog: Catalog): Map<string, CompiledWebhook> {
  return new Map(
    catalog.webhooks.rows().map(({ key: name, origin, options }): [string, CompiledWebhook] => {
      try {
        return [name, { name, ...checkOptions(webhookOptions(catalog), options, name) }];
      } catch (error) {
        return [name, { name, problem: { kind: "webhook", ...origin, message: messageOf(error) } }];
      }
    }),
  );
}
