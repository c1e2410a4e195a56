import { Hono } from "hono";
import { z } from "zod";
import type { LoadedEntry } from "../../settings/read/effective-value.ts";
import { valueReply } from "../../settings/read/value-reply.ts";
import { andThen, type MaybeAsync } from "../../shared/async/maybe-async.ts";
import { parseInput } from "../../shared/input/parse-input.ts";
import { resolvedReply, valuesReply } from "../../shared/protocol/replies.ts";
import { type AllowedLayer, changeSetFor, requireEntry, requireLayer } from "../access.ts";
import { changeSetBody } from "../change-input.ts";
import type { ApiContext, ApiEnv } from "../context.ts";
import { type Tagged, taggedBytes, taggedReply } from "../etag.ts";
import type { ValuesQuery } from "../list-cache.ts";
import { documented } from "../openapi/operation.ts";
import { flag, layerQuery, queryParam, readChanges, readQuery } from "../read-request.ts";

const valueQuery = z.object({ detail: flag, ...layerQuery });
const listQuery = valueQuery.extend({ section: z.string().optional() });
// A misspelt "owner" must not turn into a change for everybody.
const writeQuery = z.strictObject({ detail: flag, dryRun: flag, ...layerQuery });

function replyWithValues(
  c: ApiContext,
  read: (query: ValuesQuery, allowed: AllowedLayer) => MaybeAsync<Tagged>,
) {
  return andThen(requireLayer(c, "read"), (allowed) => {
    const { access, registry, owner, group, layer, audience } = allowed;
    const detail = c.req.query("detail") !== undefined && readQuery(c, valueQuery).detail;
    const tagged = read(
      { registry, owner, group, layer, audience, detail, secrets: access.caller.secrets },
      allowed,
    );
    const toReply = c.env.context.takesBytes ? taggedBytes : taggedReply;
    return andThen(tagged, (each) => toReply(c.req.raw, each));
  });
}

const byKey = (loaded: LoadedEntry): [string, LoadedEntry] => [loaded.entry.key, loaded];

export const valueRoutes = new Hono<ApiEnv>()
  .get(
    "/",
    documented({
      id: "getValues",
      summary: "The values of a registry or a section",
      query: listQuery,
      replies: { 200: valuesReply },
    }),
    (c) => replyWithValues(c, (query) => c.env.replyCache.list(query, queryParam(c, "section"))),
  )

  .get(
    "/:key",
    documented({
      id: "getValue",
      summary: "One value",
      query: valueQuery,
      replies: { 200: resolvedReply },
    }),
    (c) =>
      replyWithValues(c, (query, allowed) =>
        c.env.replyCache.one(query, requireEntry(allowed, c.req.param("key"))),
      ),
  )

  .patch(
    "/",
    documented({
      id: "changeValues",
      summary: "Apply a change set atomically",
      query: writeQuery,
      body: changeSetBody,
      replies: { 200: valuesReply },
    }),
    async (c) => {
      const allowed = await requireLayer(c, "change");
      const { registry } = allowed;
      const { detail, dryRun } = readQuery(c, writeQuery);
      const { changes, reason } = parseInput(changeSetBody, await readChanges(c, "changes"), {
        name: "body",
      });
      if (allowed.audience !== "http") for (const { key } of changes) requireEntry(allowed, key);
      const { loadedEntries } = await c.env.write(
        { ...changeSetFor(allowed, changes), reason },
        { dryRun },
      );
      // A caller that used an entry's old key finds the result under that key too.
      const byOldKey = changes.flatMap(({ key }): [string, LoadedEntry][] => {
        const renamed = registry.renamed.get(key);
        return renamed
          ? loadedEntries
              .filter((loaded) => loaded.entry === renamed)
              .map((loaded) => [key, loaded])
          : [];
      });
      const pairs = [...loadedEntries.map(byKey), ...byOldKey].map(async ([key, loaded]) => [
        key,
        await valueReply(loaded, { detail }),
      ]);
      return Response.json({ values: Object.fromEntries(await Promise.all(pairs)) });
    },
  );
