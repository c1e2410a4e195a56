import { Hono } from "hono";
import { z } from "zod";
import { requestError } from "../../shared/errors/request-errors.ts";
import { checkReadable } from "../../store/health.ts";
import { checkWritable } from "../../store/write-lock.ts";
import { requireRole } from "../access.ts";
import type { ApiEnv } from "../context.ts";
import { usesToken } from "../identify.ts";
import { documented } from "../openapi/operation.ts";

export const monitoringRoutes = new Hono<ApiEnv>()
  .get(
    "/health",
    documented({
      id: "health",
      summary: "Whether the server is ready, and its database can be read and takes writes",
      isPublic: true,
      replies: { 200: z.object({ status: z.literal("ok") }) },
    }),
    async (c) => {
      await checkReadable(c.env.db);
      await checkWritable(c.env.db);
      return c.json({ status: "ok" });
    },
  )
  .get(
    "/metrics",
    documented({
      id: "metrics",
      summary: "This server's metrics, for Prometheus",
      replies: { 200: "text/plain" },
    }),
    async (c) => {
      await requireRole(c, "viewer");
      if (!usesToken(c)) throw requestError("metrics_need_token");
      const { metrics } = c.env;
      return c.body(await metrics.text(), 200, { "content-type": metrics.contentType });
    },
  );
