import { PassThrough } from "node:stream";
import { Hono } from "hono";
import { z } from "zod";
import { exportValues } from "../../settings/import-export/export.ts";
import { importValues } from "../../settings/import-export/import.ts";
import { parseDocument } from "../../settings/import-export/parse-document.ts";
import { EXPORT_FORMATS } from "../../shared/protocol/export-formats.ts";
import { previewReply } from "../../shared/protocol/replies.ts";
import { operationRequest, requireRole, requireStaff } from "../access.ts";
import type { ApiEnv } from "../context.ts";
import { problemReply } from "../error-reply.ts";
import { documented } from "../openapi/operation.ts";
import { flag, operationQuery, readBytes, readQuery } from "../read-request.ts";
import { streamReply, textSourceFrom } from "../stream-reply.ts";

const MAX_IMPORT_BYTES = 16 * 1024 * 1024;

const DOCUMENT_TYPES = EXPORT_FORMATS.map((format) => `application/${format}`);

const exportQuery = z.strictObject({
  format: z.enum(EXPORT_FORMATS).default("json"),
  owners: flag,
});
const importQuery = operationQuery.extend({
  format: z.enum(EXPORT_FORMATS).optional(),
  replace: flag,
  progress: flag,
});

export const importExportRoutes = new Hono<ApiEnv>()
  .get(
    "/export",
    documented({
      id: "export",
      summary: "Stored values and locks, without secrets",
      query: exportQuery,
      replies: { 200: DOCUMENT_TYPES },
    }),
    async (c) => {
      const access = await requireStaff(c);
      const options = readQuery(c, exportQuery);
      const reply = streamReply(
        textSourceFrom(await exportValues(c.env, { ...options, access, audience: "http" })),
        `application/${options.format}`,
      );
      reply.headers.set(
        "content-disposition",
        `attachment; filename="dialboard.${options.format}"`,
      );
      return reply;
    },
  )

  .post(
    "/import",
    documented({
      id: "import",
      summary: "Import an export atomically",
      query: importQuery,
      body: DOCUMENT_TYPES,
      replies: { 200: [previewReply, "application/x-ndjson"] },
    }),
    async (c) => {
      const access = await requireRole(c, "operator");
      const { format, replace, progress, ...options } = readQuery(c, importQuery);
      const bytes = await readBytes(c, MAX_IMPORT_BYTES, "import_too_large");
      const document = await parseDocument(bytes, format);
      const run = (onProgress?: (done: number, total: number) => void) =>
        importValues(c.env, operationRequest(c, access, options), document, {
          replace,
          onProgress,
        });
      if (!progress) return Response.json(await run());

      // NDJSON: progress lines, then a last line with the result or the problem document.
      const lines = new PassThrough({ objectMode: true });
      const line = (data: object) => `${JSON.stringify(data)}\n`;
      run((done, total) => lines.write(line({ done, total }))).then(
        (result) => lines.end(line({ result })),
        async (error) =>
          lines.end(line({ problem: await problemReply(error, c.env.context.requestId).json() })),
      );
      return streamReply(textSourceFrom(lines), "application/x-ndjson");
    },
  );
