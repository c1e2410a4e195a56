import { Hono } from "hono";
import { z } from "zod";
import { findEntry } from "../../catalog/compile/find-entries.ts";
import { listOverrides } from "../../settings/inspect/list-overrides.ts";
import { resetOverrides } from "../../settings/operations/reset-overrides.ts";
import { requestError } from "../../shared/errors/request-errors.ts";
import { messageOf } from "../../shared/errors/thrown.ts";
import { parseInput } from "../../shared/input/parse-input.ts";
import { groupId, ownerId } from "../../shared/input/storable-text.ts";
import { parseJson } from "../../shared/json/json.ts";
import { overridesReply, previewReply } from "../../shared/protocol/replies.ts";
import { operationRequest, requireRegistry } from "../access.ts";
import type { ApiContext, ApiEnv } from "../context.ts";
import { documented } from "../openapi/operation.ts";
import { anyJson, operationQuery, readJson, readQuery } from "../read-request.ts";

const listQuery = z.strictObject({
  group: groupId.optional(),
  value: z.string().optional().describe("Only the owners with this value, as JSON"),
  cursor: ownerId.optional(),
  limit: z.coerce.number().int().min(0).max(500).default(25),
});
const resetTarget = z.union([
  z.strictObject({ owners: z.array(ownerId) }),
  z.strictObject({ all: z.literal(true), group: groupId.optional(), value: anyJson.optional() }),
]);

/** What is listed or reset is limited to the owners that the caller has a right to. */
async function requireOverrides(c: ApiContext, action: "read" | "change") {
  const { access, registry, audience } = await requireRegistry(c);
  const key = c.req.param("key") ?? "";
  if (
    !access.manages(registry.name) ||
    (action === "change" && !access.mayChangeSomewhere(registry.name, key))
  )
    throw access.refusal(action);
  return { access, registry, entry: findEntry(registry, key, audience) };
}

function readValue(text: string) {
  try {
    return parseJson(text);
  } catch (cause) {
    throw requestError(
      "parameter_not_json",
      { name: "value", reason: messageOf(cause) },
      { cause },
    );
  }
}

export const overrideRoutes = new Hono<ApiEnv>()
  .get(
    "/overrides/:key",
    documented({
      id: "listOverrides",
      summary: "The owners who have a value of their own for an entry",
      query: listQuery,
      replies: { 200: overridesReply },
    }),
    async (c) => {
      const { access, ...target } = await requireOverrides(c, "read");
      const { group, value, ...page } = readQuery(c, listQuery);
      const query = { ...target, group, value: value === undefined ? undefined : readValue(value) };
      return Response.json(await listOverrides(c.env, access, query, page));
    },
  )

  .post(
    "/overrides/:key/reset",
    documented({
      id: "resetOverrides",
      summary: "Reset an entry for some or all owners, as one change set",
      query: operationQuery,
      body: resetTarget,
      replies: { 200: previewReply },
    }),
    async (c) => {
      const { access, ...target } = await requireOverrides(c, "change");
      const request = operationRequest(c, access, readQuery(c, operationQuery));
      const body = parseInput(resetTarget, await readJson(c), { name: "body" });
      return Response.json(
        await resetOverrides(
          c.env,
          request,
          { ...target, ...body },
          "owners" in body ? body.owners : undefined,
        ),
      );
    },
  );
