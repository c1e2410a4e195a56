import { Hono } from "hono";
import { z } from "zod";
import type { Caller } from "../../model/roles.ts";
import { hasRole, maySeeRegistry } from "../../model/roles.ts";
import type { Definitions } from "../../settings/definitions.ts";
import { describeRegistry, summarizeRegistry } from "../../settings/describe.ts";
import { buildOverview } from "../../settings/overview.ts";
import { describeOwner, listOwners } from "../../settings/owners.ts";
import { checkOwner } from "../../settings/scope.ts";
import { searchEntries } from "../../settings/search.ts";
import { requireRegistry, requireRole } from "../access.ts";
import type { ApiEnv } from "../context.ts";
import { pageQuery, readQuery } from "../input.ts";

const registryQuery = z.object({ schemas: z.enum(["declared", "normal"]).default("declared") });
const ownerQuery = z.object({ owner: z.string() });
const searchQuery = z.object({ q: z.string().max(255) });

function visibleTo(caller: Caller, { registries }: Definitions) {
  return [...registries.values()].filter((registry) => maySeeRegistry(caller, registry.name));
}

export const registryRoutes = new Hono<ApiEnv>()
  .get("/overview", async (c) => {
    await requireRole(c, "viewer");
    return c.json(await buildOverview(c.env.db, c.env.definitions()));
  })

  .get("/registries", async (c) => {
    const caller = await requireRole(c, "member");
    return c.json({ registries: visibleTo(caller, c.env.definitions()).map(summarizeRegistry) });
  })

  .get("/search", async (c) => {
    const caller = await requireRole(c, "member");
    const definitions = c.env.definitions();
    const { q } = readQuery(c, searchQuery);
    return c.json({ entries: searchEntries(definitions, visibleTo(caller, definitions), q) });
  })

  .get("/registries/:registry", async (c) => {
    const { caller, registry } = await requireRegistry(c);
    const { schemas } = readQuery(c, registryQuery);
    return Response.json(
      describeRegistry(registry, { internals: hasRole(caller, "viewer"), schemas }),
    );
  })

  .get("/registries/:registry/owners", async (c) => {
    const { registry } = await requireRegistry(c, "viewer");
    return c.json(await listOwners(c.env.db, registry, readQuery(c, pageQuery)));
  })

  .get("/registries/:registry/owner", async (c) => {
    const { registry } = await requireRegistry(c, "viewer");
    const { owner } = readQuery(c, ownerQuery);
    checkOwner(registry, owner);
    return c.json(await describeOwner(c.env.db, registry, owner));
  });
