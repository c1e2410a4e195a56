import { Hono } from "hono";
import { z } from "zod";
import type { Entry } from "../../catalog/compile/compile-entry.ts";
import { findFieldUses } from "../../schema/find-fields.ts";
import { findRecords, searchLookup } from "../../settings/fields/lookups.ts";
import { storeUpload } from "../../settings/fields/uploads.ts";
import { scopesOf } from "../../settings/groups/reach.ts";
import { showForReader } from "../../settings/languages/shown-definitions.ts";
import { effectiveValue } from "../../settings/read/effective-value.ts";
import { addressOfLayer, loadEntry } from "../../settings/read/load-entries.ts";
import { entryStoredAs } from "../../settings/renamed-keys.ts";
import { checkEditable } from "../../settings/write/apply-changes.ts";
import { settingsError } from "../../shared/errors/settings-errors.ts";
import { storableText } from "../../shared/input/storable-text.ts";
import type { Caller } from "../../shared/protocol/caller.ts";
import { fileValue } from "../../shared/protocol/file-value.ts";
import { may, maySeeRegistry } from "../../shared/protocol/grants.ts";
import { findFile, readFileData } from "../../store/rows/file-rows.ts";
import { holderOf } from "../../store/rows/layer-names.ts";
import { matchesScope } from "../../store/rows/layer-scopes.ts";
import { findGroupsOf } from "../../store/rows/owner-rows.ts";
import { requireCaller, requireEntry, requireLayer } from "../access.ts";
import type { ApiContext, ApiEnv } from "../context.ts";
import { documented } from "../openapi/operation.ts";
import { layerQuery, readBytes, readQuery } from "../read-request.ts";

const field = z.coerce.number().int().min(0).default(0);
const lookupQuery = z.object({ field, search: storableText(0, 255).default("") });
const uploadQuery = z.object({ field, name: storableText(1, 255), ...layerQuery });

/**
 * These types can't run scripts. Any other file is sent as a download, whatever its claimed type.
 */
const SHOWN_INLINE = /^image\/(png|jpeg|gif|webp|avif)$/;

async function requireField(c: ApiContext, action: "read" | "change") {
  const access = await requireLayer(c, action);
  addressOfLayer(access);
  const entry = requireEntry(access, c.req.param("key") ?? "");
  if (action === "change") checkEditable(entry);
  return { ...access, entry };
}

function serverField<Kind extends "lookup" | "file">(entry: Entry, index: number, kind: Kind) {
  const detail = entry.schema.fields[index]?.[kind];
  if (detail) return detail;
  throw settingsError("no_such_field", { key: entry.key, field: index, kind });
}

/** Whoever inherits from a layer may read its saved files. */
async function mayReadFile(
  { env }: ApiContext,
  caller: Caller,
  file: NonNullable<Awaited<ReturnType<typeof findFile>>>,
) {
  if (!maySeeRegistry(caller, file.registry)) return false;
  const scopes = await scopesOf(env, caller, file.savedAt !== null);
  if (!scopes) return true;
  const { owner } = holderOf(file.owner);
  const groups = await findGroupsOf(env.db, file.registry, owner === undefined ? [] : [owner]);
  return scopes.some((scope) => matchesScope(scope, file, groups.get(file.owner)));
}

function disposition(type: string, name: string): string {
  const encoded = encodeURIComponent(name).replace(
    /['()*]/g,
    (c) => `%${c.charCodeAt(0).toString(16)}`,
  );
  return `${SHOWN_INLINE.test(type) ? "inline" : "attachment"}; filename*=UTF-8''${encoded}`;
}

export const lookupAndFileRoutes = new Hono<ApiEnv>()
  .get("/registries/:registry/options/:key", async (c) => {
    const { entry, owner, group } = await requireField(c, "change");
    const { field, search } = readQuery(c, lookupQuery);
    const source = serverField(entry, field, "lookup");
    return c.json({
      options: await searchLookup(
        { key: entry.key, source, owner, group, show: showForReader(c.env) },
        search,
      ),
    });
  })

  .get("/registries/:registry/labels/:key", async (c) => {
    const { caller, registry, entry, owner, group, placed } = await requireField(c, "read");
    const { field } = readQuery(c, lookupQuery);
    const source = serverField(entry, field, "lookup");
    let values = c.req.queries("value") ?? [];
    if (!entry.editable || !may(caller, "change", placed, entry.key)) {
      // A caller who may not search gets labels only for the current value, so that they can't
      // probe for other records.
      const { value } = await effectiveValue(
        await loadEntry(c.env, { registry, owner, group }, entry),
      );
      const used = findFieldUses(entry.schema.checker, value).filter((use) => use.field === field);
      values = values.filter((requested) => used.some((use) => use.value === requested));
    }
    return c.json({
      options: await findRecords(
        { key: entry.key, source, owner, group, show: showForReader(c.env) },
        values,
      ),
    });
  })

  .post(
    "/registries/:registry/files/:key",
    documented({
      id: "uploadFile",
      summary: "Upload a file, and get the value to save",
      query: uploadQuery,
      body: "*/*",
      replies: { 201: fileValue },
    }),
    async (c) => {
      const { caller, registry, entry, owner, group } = await requireField(c, "change");
      if (group !== undefined && !(await c.env.groupsOf(registry.name)).has(group))
        throw settingsError("no_such_group", { group });
      const { field, name } = readQuery(c, uploadQuery);
      const limits = serverField(entry, field, "file");
      const file = await storeUpload(c.env.db, {
        ...{ registry: registry.name, owner, group, key: entry.key, limits, name },
        claimedType: c.req.header("content-type") ?? "",
        data: await readBytes(c, limits.maxBytes, "upload_too_large"),
        uploadedBy: caller.id,
      });
      return c.json(file, 201);
    },
  )

  .get(
    "/files/:id",
    documented({ id: "getFile", summary: "An uploaded file", replies: { 200: "*/*" } }),
    async (c) => {
      const caller = await requireCaller(c);
      const file = await findFile(c.env.db, c.req.param("id"));
      const entry =
        file &&
        entryStoredAs(
          c.env.feed.state,
          c.env.definitions().registries.get(file.registry),
          file.key,
        );
      const data =
        entry?.readable &&
        file &&
        (await mayReadFile(c, caller, { ...file, key: entry.key })) &&
        (await readFileData(c.env.db, file.id));
      if (!data) throw settingsError("no_such_file");
      return new Response(new Uint8Array(data), {
        headers: {
          "content-type": /^image\/|^application\/pdf$/.test(file.type)
            ? file.type
            : "application/octet-stream",
          "content-disposition": disposition(file.type, file.name),
          "content-security-policy": "sandbox; default-src 'none'; style-src 'unsafe-inline'",
          "x-content-type-options": "nosniff",
        },
      });
    },
  );
