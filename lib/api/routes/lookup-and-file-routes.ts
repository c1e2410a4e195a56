import { Hono } from "hono";
import { z } from "zod";
import type { Entry } from "../../catalog/compile/compile-entry.ts";
import { findFieldUses } from "../../schema/find-fields.ts";
import { findRecords, searchLookup } from "../../settings/fields/lookups.ts";
import { readUpload } from "../../settings/fields/read-upload.ts";
import { storeUpload } from "../../settings/fields/uploads.ts";
import { showForReader } from "../../settings/languages/shown-definitions.ts";
import { effectiveValue } from "../../settings/read/effective-value.ts";
import { loadEntry } from "../../settings/read/load-entries.ts";
import { checkEditable } from "../../settings/write/apply-changes.ts";
import { settingsError } from "../../shared/errors/settings-errors.ts";
import { storableText } from "../../shared/input/storable-text.ts";
import { fileValue } from "../../shared/protocol/file-value.ts";
import { requireAccess, requireEntry, requireLayer } from "../access.ts";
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
  const allowed = await requireLayer(c, action);
  const entry = requireEntry(allowed, c.req.param("key") ?? "");
  if (action === "change") checkEditable(entry);
  return { ...allowed, entry };
}

function serverField<Kind extends "lookup" | "file">(entry: Entry, index: number, kind: Kind) {
  const detail = entry.schema.fields[index]?.[kind];
  if (detail) return detail;
  throw settingsError("no_such_field", { key: entry.key, field: index, kind });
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
    const { access, registry, entry, owner, group, placed } = await requireField(c, "read");
    const { field } = readQuery(c, lookupQuery);
    const source = serverField(entry, field, "lookup");
    let values = c.req.queries("value") ?? [];
    if (!entry.editable || !access.may("change", placed, entry.key)) {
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
      const { access, entry, layer } = await requireField(c, "change");
      const { registry, group } = layer;
      if (group !== undefined && !(await c.env.groupsOf(registry)).has(group))
        throw settingsError("no_such_group", { group });
      const { field, name } = readQuery(c, uploadQuery);
      const limits = serverField(entry, field, "file");
      const file = await storeUpload(c.env.db, access, {
        layer,
        key: entry.key,
        limits,
        name,
        claimedType: c.req.header("content-type") ?? "",
        data: await readBytes(c, limits.maxBytes, "upload_too_large"),
      });
      return c.json(file, 201);
    },
  )

  .get(
    "/files/:id",
    documented({ id: "getFile", summary: "An uploaded file", replies: { 200: "*/*" } }),
    async (c) => {
      const { file, data } = await readUpload(c.env, await requireAccess(c), c.req.param("id"));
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
