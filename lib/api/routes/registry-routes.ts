import { Hono } from "hono";
import { z } from "zod";
import { describeCodeRegistry } from "../../inspect/describe-code-registry.ts";
import {
  describeRegistry,
  listRegistries,
  outlineRegistry,
  withoutEntries,
} from "../../inspect/describe-registries.ts";
import { reportDiscovery } from "../../inspect/discovery-report.ts";
import { inspectSetting } from "../../inspect/inspect-setting.ts";
import { describeOwner, listOwners } from "../../inspect/list-owners.ts";
import { buildOverview } from "../../inspect/overview.ts";
import { searchEntries } from "../../inspect/search-entries.ts";
import { forbidden } from "../../protocol/forbidden.ts";
import { registriesReply, registryReply } from "../../protocol/replies.ts";
import { hasRole, maySeeRegistry } from "../../protocol/roles.ts";
import type { CompiledRegistry } from "../../settings/compile-registries.ts";
import { findEntry, findRegistry } from "../../settings/find-entries.ts";
import { checkOwner } from "../../settings/read/load-entries.ts";
import { requireCaller, requireRegistry, requireRegistryName, requireRole } from "../access.ts";
import type { ApiContext, ApiEnv } from "../context.ts";
import { type Tagged, tag, taggedReply } from "../etag.ts";
import { documented } from "../openapi/operation.ts";
import { pageQuery, queryParam, readQuery } from "../read-request.ts";

const registryQuery = z.object({
  schemas: z.enum(["declared", "normal"]).default("declared"),
  section: z.string().optional().describe("Only the entries in this section"),
  keys: z.string().optional().describe("Only the entries with these keys, separated by commas"),
});
const ownerQuery = z.object({ owner: z.string() });
const searchQuery = z.object({ q: z.string().max(255) });

const splitKeys = (keys: string) => keys.split(",").filter(Boolean);

const descriptions = new WeakMap<CompiledRegistry, Map<string, Tagged>>();

function cachedDescription(registry: CompiledRegistry, id: string, describe: () => object): Tagged {
  const cache = descriptions.get(registry) ?? new Map();
  if (!cache.has(id)) descriptions.set(registry, cache.set(id, tag(JSON.stringify(describe()))));
  return cache.get(id);
}

/**
 * Owner lists include account names and emails, which a token limited to some registries may not
 * read.
 */
async function requireOwnerList(c: ApiContext) {
  const { caller, registry } = await requireRegistry(c, "viewer");
  if (caller.registries) throw forbidden(caller, "list_owners");
  return registry;
}

export const registryRoutes = new Hono<ApiEnv>()
  .get("/overview", async (c) => {
    await requireRole(c, "viewer");
    return c.json(await buildOverview(c.env, c.env.valueScan));
  })

  .get("/catalog", async (c) => {
    await requireRole(c, "viewer");
    return c.json({ registries: listRegistries(c.env.definitions(), "http") });
  })

  .get("/discovery", async (c) => {
    await requireRole(c, "viewer");
    return c.json(reportDiscovery(c.env.definitions(), "http"));
  })

  .get("/search", async (c) => {
    const caller = await requireRole(c, "member");
    const { q } = readQuery(c, searchQuery);
    return c.json({ entries: searchEntries(c.env.definitions(), caller, q) });
  })

  .get(
    "/registries",
    documented({
      id: "listRegistries",
      summary: "The registries that the caller may see",
      replies: { 200: registriesReply },
    }),
    async (c) => {
      const caller = await requireCaller(c);
      const all = listRegistries(c.env.definitions(), "http");
      const visible = all.filter(({ name }) => maySeeRegistry(caller, name));
      return c.json({ registries: visible.map(withoutEntries) });
    },
  )

  .get(
    "/registries/:registry",
    documented({
      id: "getRegistry",
      summary: "A registry's sections and entries",
      query: registryQuery,
      replies: { 200: registryReply },
    }),
    async (c) => {
      const { caller, name } = await requireRegistryName(c);
      const definitions = c.env.definitions();
      const code = definitions.code.get(name);
      if (code) return c.json({ ...describeCodeRegistry(code), sections: [] });
      const registry = findRegistry(definitions, name);
      const { keys, ...query } = readQuery(c, registryQuery);
      const options = { ...query, internals: hasRole(caller, "viewer") };
      // There are too many possible lists of keys to cache them.
      if (keys !== undefined)
        return Response.json(describeRegistry(registry, { ...options, keys: splitKeys(keys) }));
      const describe = () => describeRegistry(registry, options);
      return taggedReply(c.req.raw, cachedDescription(registry, JSON.stringify(options), describe));
    },
  )

  .get("/registries/:registry/outline", async (c) => {
    const { caller, registry } = await requireRegistry(c);
    const internals = hasRole(caller, "viewer");
    const describe = () => outlineRegistry(registry, internals);
    return taggedReply(c.req.raw, cachedDescription(registry, `outline ${internals}`, describe));
  })

  .get("/registries/:registry/inspect/:key", async (c) => {
    const { registry } = await requireRegistry(c, "viewer");
    const entry = findEntry(registry, c.req.param("key"), "http");
    const owner = queryParam(c, "owner");
    return Response.json(await inspectSetting(c.env, registry, entry, owner));
  })

  .get("/registries/:registry/owners", async (c) => {
    const registry = await requireOwnerList(c);
    return c.json(await listOwners(c.env, registry, readQuery(c, pageQuery)));
  })

  .get("/registries/:registry/owner", async (c) => {
    const registry = await requireOwnerList(c);
    const { owner } = readQuery(c, ownerQuery);
    checkOwner(registry, owner);
    return c.json(await describeOwner(c.env, registry, owner));
  });
