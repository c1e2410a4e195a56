import { Hono } from "hono";
import { z } from "zod";
import type { Access } from "../../access/access.ts";
import type { CompiledRegistry } from "../../catalog/compile/compile-registries.ts";
import { findRegistry } from "../../catalog/compile/find-entries.ts";
import { describeCodeRegistry } from "../../settings/inspect/describe-code-registry.ts";
import {
  describeRegistry,
  listRegistries,
  outlineRegistry,
  registriesFor,
  withoutEntries,
} from "../../settings/inspect/describe-registries.ts";
import { reportDiscovery } from "../../settings/inspect/discovery-report.ts";
import { inspectSetting } from "../../settings/inspect/inspect-setting.ts";
import { describeOwner, listOwners } from "../../settings/inspect/list-owners.ts";
import { buildOverview } from "../../settings/inspect/overview.ts";
import { searchEntries } from "../../settings/inspect/search-entries.ts";
import { shownDefinitions } from "../../settings/languages/shown-definitions.ts";
import { registriesReply, registryReply } from "../../shared/protocol/replies.ts";
import {
  requireAccess,
  requireEntry,
  requireLayer,
  requireRegistry,
  requireRegistryName,
  requireRole,
  requireStaff,
} from "../access.ts";
import type { ApiEnv } from "../context.ts";
import { byLanguage, type Tagged, tag, taggedReply } from "../etag.ts";
import { documented } from "../openapi/operation.ts";
import { pageQuery, readQuery } from "../read-request.ts";

const registryQuery = z.object({
  schemas: z.enum(["declared", "normal"]).default("declared"),
  section: z.string().optional().describe("Only the entries in this section"),
  keys: z.string().optional().describe("Only the entries with these keys, separated by commas"),
});
const ownerQuery = z.object({ owner: z.string() });
const ownersQuery = pageQuery.extend({ group: z.string().optional() });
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
function requireOwnerList(access: Access): void {
  if (!access.isStaff) throw access.refusal("any");
  if (access.isLimitedToRegistries) throw access.refusal("list_owners");
}

export const registryRoutes = new Hono<ApiEnv>()
  .get("/overview", async (c) => {
    return c.json(await buildOverview(c.env, c.env.valueScan, await requireStaff(c)));
  })

  .get("/catalog", async (c) => {
    await requireRole(c, "viewer");
    return c.json({ registries: listRegistries(shownDefinitions(c.env), "http") });
  })

  .get("/discovery", async (c) => {
    await requireRole(c, "viewer");
    return c.json(reportDiscovery(c.env.definitions(), "http"));
  })

  .get("/search", async (c) => {
    const access = await requireRole(c, "member");
    const { q } = readQuery(c, searchQuery);
    return c.json({ entries: searchEntries(shownDefinitions(c.env), access, q) });
  })

  .get(
    "/registries",
    documented({
      id: "listRegistries",
      summary: "The registries that the caller may see",
      replies: { 200: registriesReply },
    }),
    async (c) => {
      const access = await requireAccess(c);
      const visible = registriesFor(shownDefinitions(c.env), access);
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
      const { access, name, audience } = await requireRegistryName(c);
      const definitions = shownDefinitions(c.env);
      const code = definitions.code.get(name);
      if (code && access.hasRole("viewer"))
        return c.json({ ...describeCodeRegistry(code, definitions.showLabel), sections: [] });
      const registry = findRegistry(definitions, name);
      const { keys, ...query } = readQuery(c, registryQuery);
      const options = { ...query, audience, internals: access.hasRole("viewer") };
      // There are too many possible lists of keys to cache them.
      if (keys !== undefined)
        return Response.json(describeRegistry(registry, { ...options, keys: splitKeys(keys) }));
      const describe = () => describeRegistry(registry, options);
      return byLanguage(
        taggedReply(c.req.raw, cachedDescription(registry, JSON.stringify(options), describe)),
      );
    },
  )

  .get("/registries/:registry/outline", async (c) => {
    const { access, name, audience } = await requireRegistryName(c);
    const registry = findRegistry(shownDefinitions(c.env), name);
    const options = { audience, internals: access.hasRole("viewer") };
    const describe = () => outlineRegistry(registry, options);
    return byLanguage(
      taggedReply(
        c.req.raw,
        cachedDescription(registry, `outline ${JSON.stringify(options)}`, describe),
      ),
    );
  })

  .get("/registries/:registry/inspect/:key", async (c) => {
    const allowed = await requireLayer(c, "read");
    const { access } = allowed;
    if (!access.isStaff) throw access.refusal("any");
    return Response.json(
      await inspectSetting(c.env, access, allowed, requireEntry(allowed, c.req.param("key"))),
    );
  })

  .get("/registries/:registry/owners", async (c) => {
    const { access, registry } = await requireRegistry(c);
    requireOwnerList(access);
    const { group, ...query } = readQuery(c, ownersQuery);
    const within = await access.owners("read", { registry: registry.name, inside: group });
    return c.json(await listOwners(c.env, registry, query, within === "all" ? undefined : within));
  })

  .get("/registries/:registry/owner", async (c) => {
    const { access, registry } = await requireLayer(c, "read");
    requireOwnerList(access);
    const { owner } = readQuery(c, ownerQuery);
    return c.json(await describeOwner(c.env, registry, owner));
  });
