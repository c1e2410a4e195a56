import { Hono } from "hono";
import { z } from "zod";
import { parseGroupChanges } from "../../groups/parse-group-changes.ts";
import { describeChain, listGroups } from "../../settings/inspect/list-groups.ts";
import { changeGroups, removeGroup } from "../../settings/operations/change-groups.ts";
import { settingsError } from "../../shared/errors/settings-errors.ts";
import { groupChanges, groupFields, membership } from "../../shared/input/group-input.ts";
import { parseInput } from "../../shared/input/parse-input.ts";
import { groupRemovalReply, groupsReply, previewReply } from "../../shared/protocol/replies.ts";
import { operationRequest, requireLayer, requireRegistry } from "../access.ts";
import type { ApiContext, ApiEnv } from "../context.ts";
import { documented } from "../openapi/operation.ts";
import { operationQuery, pageQuery, readJson, readQuery } from "../read-request.ts";

const groupsQuery = pageQuery.extend({
  limit: z.coerce.number().int().min(1).max(1000).default(100),
});
const moveQuery = operationQuery.extend({ owner: z.string() });

/** The registry in the path. The write path checks the right to each group. */
async function requireGroups(c: ApiContext, action: "read" | "change_groups") {
  const { access, registry } = await requireRegistry(c);
  const mayChange = access.mayArrangeGroups(registry.name);
  if (!access.isStaff || (action !== "read" && !mayChange)) throw access.refusal(action);
  if (registry.owner === undefined)
    throw settingsError("group_not_allowed", { registry: registry.name });
  return { access, registry };
}

export const groupRoutes = new Hono<ApiEnv>()
  .get(
    "/groups",
    documented({
      id: "listGroups",
      summary: "A registry's groups, each before those inside it",
      query: groupsQuery,
      replies: { 200: groupsReply },
    }),
    async (c) => {
      const { access, registry } = await requireGroups(c, "read");
      return c.json(await listGroups(c.env, registry.name, access, readQuery(c, groupsQuery)));
    },
  )

  .patch(
    "/groups",
    documented({
      id: "changeGroups",
      summary: "Change groups and move owners, as one change set",
      query: operationQuery,
      body: groupChanges,
      replies: { 200: previewReply },
    }),
    async (c) => {
      const { access, registry } = await requireGroups(c, "change_groups");
      const request = operationRequest(c, access, readQuery(c, operationQuery));
      const changes = await parseGroupChanges(await readJson(c), "body");
      return Response.json(await changeGroups(c.env, request, registry, changes));
    },
  )

  .put(
    "/groups/:id",
    documented({
      id: "putGroup",
      summary: "Create or change a group",
      query: operationQuery,
      body: groupFields,
      replies: { 200: previewReply },
    }),
    async (c) => {
      const { access, registry } = await requireGroups(c, "change_groups");
      const request = operationRequest(c, access, readQuery(c, operationQuery));
      const group = {
        ...parseInput(groupFields, await readJson(c, {}), { name: "body" }),
        id: c.req.param("id"),
      };
      return Response.json(await changeGroups(c.env, request, registry, { groups: [group] }));
    },
  )

  .delete(
    "/groups/:id",
    documented({
      id: "removeGroup",
      summary: "Remove a group. Its owners and inner groups go to its parent.",
      query: operationQuery,
      replies: { 200: groupRemovalReply },
    }),
    async (c) => {
      const { access, registry } = await requireGroups(c, "change_groups");
      const request = operationRequest(c, access, readQuery(c, operationQuery));
      return Response.json(await removeGroup(c.env, request, registry, c.req.param("id")));
    },
  )

  .put(
    "/owner",
    documented({
      id: "moveOwner",
      summary: "Put an owner in a group, or in none",
      query: moveQuery,
      body: membership,
      replies: { 200: previewReply },
    }),
    async (c) => {
      const { access, registry } = await requireGroups(c, "change_groups");
      const { owner, ...options } = readQuery(c, moveQuery);
      const { group } = parseInput(membership, await readJson(c), { name: "body" });
      return Response.json(
        await changeGroups(c.env, operationRequest(c, access, options), registry, {
          owners: [{ owner, group }],
        }),
      );
    },
  )

  .get("/chain", async (c) => {
    const { access, layer } = await requireLayer(c, "read");
    if (!access.isStaff) throw access.refusal("any");
    return c.json(await describeChain(c.env, access, layer));
  });
