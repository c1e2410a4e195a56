import { Hono } from "hono";
import { z } from "zod";
import { DialboardError } from "../../model/error.ts";
import { MAX_DEPTH } from "../../model/json.ts";
import { parseInput } from "../../model/parse.ts";
import type { Change } from "../../model/values.ts";
import { findEntry, listEntries } from "../../settings/definitions.ts";
import type { View } from "../../settings/layers.ts";
import { resolve, type Wanted } from "../../settings/resolve.ts";
import { viewEntries, viewEntry } from "../../settings/scope.ts";
import { requireScope } from "../access.ts";
import type { ApiEnv } from "../context.ts";
import {
  anyJson,
  flag,
  MOST_CHANGES,
  pathStep,
  queryParam,
  readJson,
  readQuery,
  reason,
} from "../input.ts";
import { documented } from "../openapi/operation.ts";
import * as shapes from "../openapi/replies.ts";

const change = z
  .strictObject({
    key: z.string(),
    version: z.int().min(0).optional(),
    sharedVersion: z.int().min(0).optional(),
    value: anyJson.optional(),
    path: z.array(pathStep).max(MAX_DEPTH).optional(),
    reset: z.literal(true).optional(),
    locked: z.boolean().optional(),
  })
  .transform(({ value, path, reset, locked, ...target }, context): Change => {
    if ([value, reset, locked].filter((each) => each !== undefined).length === 1) {
      if (value !== undefined) return { ...target, value, path };
      if (!path) return locked === undefined ? { ...target, reset: true } : { ...target, locked };
    }
    context.addIssue(
      'Must have one of "value" (with an optional "path"), "reset": true, and "locked"',
    );
    return z.NEVER;
  });

const changeSet = z.strictObject({ changes: z.array(change).max(MOST_CHANGES), reason });

const readingQuery = z.object({ detail: flag, owner: z.string().optional() });
const listQuery = readingQuery.extend({ section: z.string().optional() });
// A misspelt "owner" must not turn into a change for everybody.
const writingQuery = z.strictObject({ detail: flag, owner: z.string().optional() });

async function valuesReply(
  views: [key: string, View][],
  wanted: Wanted,
  more = {},
): Promise<Response> {
  const pairs = await Promise.all(
    views.map(async ([key, view]) => [key, await resolve(view, wanted)]),
  );
  return Response.json({ values: Object.fromEntries(pairs), ...more });
}

const byKey = (view: View): [string, View] => [view.entry.key, view];

export const valueRoutes = new Hono<ApiEnv>()
  .get(
    "/",
    documented({
      id: "getValues",
      summary: "The values of a registry or a section",
      query: listQuery,
      replies: { 200: shapes.values },
    }),
    async (c) => {
      const { caller, registry, owner } = await requireScope(c, "read");
      const section = queryParam(c, "section");
      const entries = listEntries(registry, "http", section);
      if (section !== undefined && entries.length === 0) {
        throw new DialboardError("not_found", `There is no section "${section}" in this registry.`);
      }
      const views = await viewEntries(c.env, registry, owner, entries);
      const renamed = entries.flatMap(({ key, renamedFrom }) =>
        renamedFrom.map((old) => [old, key]),
      );
      return valuesReply(
        views.map(byKey),
        {
          detail: readQuery(c, listQuery).detail,
          secrets: caller.secrets,
        },
        renamed.length > 0 ? { renamed: Object.fromEntries(renamed) } : {},
      );
    },
  )

  .get(
    "/:key",
    documented({
      id: "getValue",
      summary: "One value",
      query: readingQuery,
      replies: { 200: shapes.resolved },
    }),
    async (c) => {
      const { caller, registry, owner } = await requireScope(c, "read");
      const view = await viewEntry(
        c.env,
        registry,
        owner,
        findEntry(registry, c.req.param("key"), "http"),
      );
      return Response.json(
        await resolve(view, {
          ...readQuery(c, readingQuery),
          secrets: caller.secrets,
          alone: true,
        }),
      );
    },
  )

  .patch(
    "/",
    documented({
      id: "changeValues",
      summary: "Make a change set, whole or not at all",
      query: writingQuery,
      body: changeSet,
      replies: { 200: shapes.values },
    }),
    async (c) => {
      const { registry, owner, author } = await requireScope(c, "change");
      const { detail } = readQuery(c, writingQuery);
      const { changes, reason } = parseInput(changeSet, await readJson(c), { name: "body" });
      const { views } = await c.env.write({
        parts: [{ registry, owner, changes }],
        author,
        reason,
        audience: "http",
      });
      // A caller that used an entry's old key finds the result under that key too.
      const byOldKey = changes.flatMap(({ key }): [string, View][] => {
        const renamed = registry.renamed.get(key);
        return renamed
          ? views.filter((view) => view.entry === renamed).map((view) => [key, view])
          : [];
      });
      return valuesReply([...views.map(byKey), ...byOldKey], { detail });
    },
  );
