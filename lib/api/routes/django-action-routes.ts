import { Hono } from "hono";
import { z } from "zod";
import { listEntries } from "../../catalog/compile/find-entries.ts";
import { loadEntries } from "../../settings/read/load-entries.ts";
import { valueReply } from "../../settings/read/value-reply.ts";
import { issueMessage } from "../../shared/errors/create-message.ts";
import { failWith } from "../../shared/errors/zod-issues.ts";
import { parseInput } from "../../shared/input/parse-input.ts";
import { MAX_DEPTH } from "../../shared/input/storable-json.ts";
import { hasValue } from "../../shared/protocol/values.ts";
import { type AllowedLayer, changeSetFor, requireSiteOrOwn, type SiteOrOwn } from "../access.ts";
import type { ApiContext, ApiEnv } from "../context.ts";
import { documented } from "../openapi/operation.ts";
import { anyJson, MAX_CHANGES, pathStep, readChanges } from "../read-request.ts";

const action = z.object({
  path: z
    .tuple([z.string()], pathStep)
    .refine((path) => path.length <= MAX_DEPTH, failWith(issueMessage("path_too_long"))),
  value: anyJson,
});
const actions = z.object({ actions: z.array(action).max(MAX_CHANGES) });
const valuesByKey = z.record(z.string(), z.unknown());

/** This reply has no place for a problem, so a value that can't be read is left out. */
async function allValues(c: ApiContext, allowed: AllowedLayer) {
  const { access, registry, audience } = allowed;
  const { secrets } = access.caller;
  const values = new Map<string, unknown>();
  for (const loaded of await loadEntries(c.env, allowed, listEntries(registry, audience))) {
    const resolved = await valueReply(loaded, { secrets });
    if (hasValue(resolved)) values.set(loaded.entry.key, resolved.value);
  }
  return Response.json(Object.fromEntries(values));
}

/** Key-to-value reads, and writes by path, for the site's settings or the caller's own. */
export function djangoActionRoutes(whose: SiteOrOwn) {
  const noun = whose === "site" ? "AppSettings" : "OwnSettings";
  const replies = { 200: valuesByKey };
  return new Hono<ApiEnv>()
    .get(
      "/all",
      documented({ id: `get${noun}`, summary: "Django style: values by key", replies }),
      async (c) => allValues(c, await requireSiteOrOwn(c, whose, "read")),
    )
    .post(
      "/set",
      documented({
        id: `set${noun}`,
        summary: "Django style: set values by path",
        body: actions,
        replies,
      }),
      async (c) => {
        const allowed = await requireSiteOrOwn(c, whose, "change");

        const body = parseInput(actions, await readChanges(c, "actions"), { name: "body" });
        const changes = body.actions.map(({ path: [key, ...path], value }) => ({
          key,
          path,
          value,
        }));
        await c.env.write(changeSetFor(allowed, changes));
        return allValues(c, allowed);
      },
    );
}
