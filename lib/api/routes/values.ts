import { Hono } from "hono";
import { z } from "zod";
import { DialboardError } from "../../model/error.ts";
import { type Json, MAX_DEPTH } from "../../model/json.ts";
import { parseInput } from "../../model/parse.ts";
import { storableText } from "../../model/text.ts";
import type { Change } from "../../model/values.ts";
import { findEntry, listEntries } from "../../settings/definitions.ts";
import { read, requireUsable, resolve, resolveDetail, type View } from "../../settings/layers.ts";
import { viewEntries, viewEntry } from "../../settings/scope.ts";
import { requireScope } from "../access.ts";
import type { ApiContext, ApiEnv } from "../context.ts";
import { queryParam, readJson, readQuery } from "../input.ts";

const MOST_CHANGES = 1000;

const step = z.union([
  z.string().refine((name) => name !== "__proto__", "Must not be __proto__"),
  z.int().min(0),
]);

const change = z
  .strictObject({
    key: z.string(),
    version: z.int().min(0).optional(),
    sharedVersion: z.int().min(0).optional(),
    // The body was parsed as JSON. `z.json()` would copy it, and lose a key named __proto__.
    value: z.custom<Json>().optional(),
    path: z.array(step).max(MAX_DEPTH).optional(),
    reset: z.literal(true).optional(),
  })
  .transform(({ value, path, reset, ...target }, context): Change => {
    if (value !== undefined && !reset) return { ...target, value, path };
    if (value === undefined && !path && reset) return { ...target, reset };
    context.addIssue('Must have either "value", with an optional "path", or "reset": true');
    return z.NEVER;
  });

const changeSet = z.strictObject({
  changes: z.array(change).max(MOST_CHANGES),
  reason: storableText(0, 1000).optional(),
});

const valuesQuery = z.object({ detail: z.stringbool().default(false) });

// A misspelt "owner" must not turn into a change for everybody.
const writeQuery = z.strictObject({ owner: z.string(), detail: z.string() }).partial();

function resolverFor(c: ApiContext) {
  return readQuery(c, valuesQuery).detail ? resolveDetail : resolve;
}

async function valuesReply(views: View[], resolver: typeof resolve): Promise<Response> {
  const pairs = await Promise.all(
    views.map(async (view) => [view.entry.key, await resolver(view)]),
  );
  return Response.json({ values: Object.fromEntries(pairs) });
}

export const valueRoutes = new Hono<ApiEnv>()
  .get("/", async (c) => {
    const { registry, owner } = await requireScope(c, "read");
    const section = queryParam(c, "section");
    const entries = listEntries(registry, "http", section);
    if (section !== undefined && entries.length === 0) {
      throw new DialboardError("not_found", `There is no section "${section}" in this registry.`);
    }
    return valuesReply(await viewEntries(c.env.db, registry, owner, entries), resolverFor(c));
  })

  .get("/:key", async (c) => {
    const { registry, owner } = await requireScope(c, "read");
    const entry = findEntry(registry, c.req.param("key"), "http");
    const view = await viewEntry(c.env.db, registry, owner, entry);
    const resolved = await resolverFor(c)(view);
    // In a list one entry must not fail the rest. Alone, a default that failed is no answer.
    if (resolved.problem && entry.fixedDefault === undefined && resolved.source === "default") {
      requireUsable(view, await read(view));
    }
    return Response.json(resolved);
  })

  .patch("/", async (c) => {
    const scope = await requireScope(c, "change");
    readQuery(c, writeQuery);
    const resolver = resolverFor(c);
    const { changes, reason } = parseInput(changeSet, await readJson(c), { name: "body" });
    return valuesReply(await c.env.write({ ...scope, changes, reason }), resolver);
  });
