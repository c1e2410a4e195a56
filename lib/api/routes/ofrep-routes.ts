import { unescape as unescapeText } from "node:querystring";
import { Hono } from "hono";
import { z } from "zod";
import { Access } from "../../access/access.ts";
import type { CompiledRegistry } from "../../catalog/compile/compile-registries.ts";
import { listEntries, lookUpEntry } from "../../catalog/compile/find-entries.ts";
import { parseLayer } from "../../catalog/compile/parse-layer.ts";
import { effectiveValue, isSecret, type LoadedEntry } from "../../settings/read/effective-value.ts";
import { loadEntries, loadEntry } from "../../settings/read/load-entries.ts";
import { DialboardError } from "../../shared/errors/dialboard-error.ts";
import { messageOf } from "../../shared/errors/thrown.ts";
import { parseInput } from "../../shared/input/parse-input.ts";
import { storableText } from "../../shared/input/storable-text.ts";
import { NO_BODY, PROBLEM_TYPE } from "../../shared/protocol/replies.ts";
import { requireAccess } from "../access.ts";
import type { ApiContext, ApiEnv } from "../context.ts";
import { tag, taggedReply } from "../etag.ts";
import { authenticate } from "../identify.ts";
import { documented } from "../openapi/operation.ts";
import { readJson } from "../read-request.ts";
import { eventStreamFor } from "./ofrep-event-routes.ts";

const evaluationRequest = z.object({
  context: z.looseObject({ targetingKey: storableText(0, 255).nullish() }).nullish(),
});
const success = z.object({
  key: z.string(),
  value: z.unknown().optional(),
  reason: z.enum(["STATIC", "TARGETING_MATCH"]),
  variant: z.string(),
});
const failure = z.object({
  key: z.string().optional(),
  errorCode: z.enum(["PARSE_ERROR", "INVALID_CONTEXT", "FLAG_NOT_FOUND", "GENERAL"]),
  errorDetails: z.string(),
});
type FlagError = z.output<typeof failure>;

async function readContext(
  c: ApiContext,
): Promise<{ targetingKey: string | undefined } | FlagError> {
  let errorCode: FlagError["errorCode"] = "PARSE_ERROR";
  try {
    // Only `targetingKey` is used, so it does not matter if a large number is rounded.
    const body = await readJson(c, {}, JSON.parse);
    errorCode = "INVALID_CONTEXT";
    const { context } = parseInput(evaluationRequest, body, { name: "body" });
    return { targetingKey: context?.targetingKey || undefined };
  } catch (error) {
    if (!(error instanceof DialboardError) || error.code !== "malformed") throw error;
    return { errorCode, errorDetails: messageOf(error) };
  }
}

/** An SDK sends one context for all flags, so a registry without owners ignores `targetingKey`. */
async function layerFor(
  registry: CompiledRegistry,
  access: Access,
  targetingKey: string | undefined,
) {
  const owner = registry.owner === undefined ? undefined : targetingKey;
  const placed = await access.place(parseLayer({ registry, owner }));
  return { owner, audience: access.entriesIn("read", placed) };
}

async function evaluate(
  key: string,
  loaded: LoadedEntry,
): Promise<z.output<typeof success> | FlagError> {
  const { value, source, failed, problem = "" } = await effectiveValue(loaded);
  if (failed) return { key, errorCode: "GENERAL", errorDetails: problem };
  const reason = source === "owner" || source === "group" ? "TARGETING_MATCH" : "STATIC";
  // The protocol has no null. Without a value, the SDK takes the default in the calling code.
  return { key, value: value ?? undefined, reason, variant: source };
}

/** OFREP has one status for a server's failures, and a body of its own. Other replies are returned as they are. */
export async function asOfrepFailure({ url }: Request, reply: Response): Promise<Response> {
  const match = /\/ofrep\/v1\/evaluate\/flags(?:\/([^/]+))?\/?$/.exec(new URL(url).pathname);
  if (!match || reply.headers.get("content-type") !== PROBLEM_TYPE) return reply;
  const { detail } = await reply.json();
  const key = match[1] && unescapeText(match[1]);
  reply.headers.set("content-type", "application/json");
  return Response.json(
    { key, errorCode: "GENERAL", errorDetails: detail },
    { status: 500, headers: reply.headers },
  );
}

export const ofrepRoutes = new Hono<ApiEnv>()
  .post(
    "/evaluate/flags",
    documented({
      id: "evaluateFlags",
      summary: "OFREP: every flag that the caller may read",
      body: evaluationRequest,
      replies: {
        200: z.object({
          flags: z.array(z.union([success, failure])),
          eventStreams: z.array(
            z.object({ type: z.literal("sse"), endpoint: z.object({ requestUri: z.string() }) }),
          ),
        }),
        304: NO_BODY,
        400: [failure, PROBLEM_TYPE],
        500: failure,
      },
    }),
    async (c) => {
      const identity = await authenticate(c);
      const access = new Access(c.env, identity.caller);
      const context = await readContext(c);
      if ("errorCode" in context) return c.json(context, 400);
      const flags = [];
      for (const registry of c.env.definitions().registries.values()) {
        const { owner, audience } = await layerFor(registry, access, context.targetingKey);
        if (!audience) continue;
        const entries = await loadEntries(
          c.env,
          { registry, owner },
          listEntries(registry, audience),
        );
        for (const loaded of entries.filter((each) => !isSecret(each))) {
          const flag = await evaluate("", loaded);
          // A provider that evaluates in bulk never asks for one key, so it needs the old keys too.
          for (const key of [loaded.entry.key, ...loaded.entry.renamedFrom])
            flags.push({ ...flag, key: `${registry.name}:${key}` });
        }
      }
      const eventStreams = [eventStreamFor(c, identity, context.targetingKey)];
      return taggedReply(c.req.raw, tag(JSON.stringify({ flags, eventStreams })));
    },
  )

  .post(
    "/evaluate/flags/:key",
    documented({
      id: "evaluateFlag",
      summary: "OFREP: one flag, named registry:key",
      body: evaluationRequest,
      replies: {
        200: success,
        400: [failure, PROBLEM_TYPE],
        404: failure,
        500: failure,
      },
    }),
    async (c) => {
      const access = await requireAccess(c);
      const key = c.req.param("key");
      const context = await readContext(c);
      if ("errorCode" in context) return c.json({ key, ...context }, 400);
      const errorDetails = "There is no such flag. A flag's key is registry:key.";
      const notFound = () => c.json({ key, errorCode: "FLAG_NOT_FOUND", errorDetails }, 404);

      const [, name = "", entryKey = ""] = /^([^:]*):(.*)$/.exec(key) ?? [];
      const registry = c.env.definitions().registries.get(name);
      if (!registry) return notFound();
      const { owner, audience } = await layerFor(registry, access, context.targetingKey);
      if (!audience) throw access.refusal("read_flag");
      const entry = lookUpEntry(registry, entryKey, audience);
      const loaded = entry && (await loadEntry(c.env, { registry, owner }, entry));
      if (!loaded || isSecret(loaded)) return notFound();
      const result = await evaluate(key, loaded);
      return Response.json(result, { status: "errorCode" in result ? 500 : 200 });
    },
  );
