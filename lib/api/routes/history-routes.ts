import { Hono } from "hono";
import { z } from "zod";
import { parseLayer } from "../../catalog/compile/parse-layer.ts";
import { checkErasure } from "../../proposals/check-erasure.ts";
import { parsePosition, readHistory } from "../../settings/history/read-history.ts";
import { revert } from "../../settings/history/revert.ts";
import { purge } from "../../settings/operations/purge.ts";
import { issueMessage } from "../../shared/errors/create-message.ts";
import { failWith } from "../../shared/errors/zod-issues.ts";
import { parseInput } from "../../shared/input/parse-input.ts";
import { groupId, storableText } from "../../shared/input/storable-text.ts";
import { historyReply, okReply, previewReply } from "../../shared/protocol/replies.ts";
import { wipeOldCopies } from "../../store/encrypt-stored.ts";
import { eraseOwner } from "../../store/erase-owner.ts";
import { isoTime } from "../../store/time.ts";
import { inWriteLock } from "../../store/write-lock.ts";
import {
  authorOf,
  operationRequest,
  requireAccess,
  requireRegistry,
  requireRole,
} from "../access.ts";
import type { ApiEnv } from "../context.ts";
import { layerFilter } from "../layer-filter.ts";
import { documented } from "../openapi/operation.ts";
import { flag, operationQuery, readJson, readQuery } from "../read-request.ts";

// A form sends its empty fields too.
const optional = <Schema extends z.ZodType>(schema: Schema) =>
  z.preprocess((text) => text || undefined, schema.optional());
const text = storableText(1, 1000);
const dateTime = z.iso.datetime({ offset: true });
const dateOrDateTime = (time: string) =>
  z
    .union(
      [z.iso.date().transform((day) => `${day}T${time}Z`), dateTime],
      failWith(issueMessage("not_day_or_moment")),
    )
    .transform((each) => isoTime(each));

const historyQuery = z.object({
  registry: optional(text),
  key: optional(text),
  owner: optional(text),
  group: optional(text),
  author: optional(text),
  shared: flag,
  personal: z
    .stringbool()
    .default(true)
    .describe("Whether to list the changes that people make to their own preferences"),
  from: optional(dateOrDateTime("00:00:00")),
  until: optional(dateOrDateTime("23:59:59.999")),
  cursor: optional(z.string()),
  limit: z.coerce.number().int().min(1).max(500).default(50),
});

const revertTarget = z.union(
  [
    z.strictObject({ change: z.string() }),
    z.strictObject({ changeSet: z.int32() }),
    z.strictObject({ registry: z.string(), at: dateTime, group: groupId.optional() }),
  ],
  failWith(issueMessage("wrong_revert_target")),
);
const ownerQuery = z.strictObject({ owner: z.string() });
const purgeTarget = z.strictObject({ registry: text, key: text });

export const historyRoutes = new Hono<ApiEnv>()
  .get(
    "/history",
    documented({
      id: "getHistory",
      summary: "Changes, newest first",
      query: historyQuery,
      replies: { 200: historyReply },
    }),
    async (c) => {
      const access = await requireAccess(c);
      if (access.caller.link) throw access.refusal("see_history");
      const { owner, group, shared, personal, cursor, limit, ...filter } = readQuery(
        c,
        historyQuery,
      );
      const layer = layerFilter({ owner, group, shared });
      const before = cursor === undefined ? undefined : parsePosition(cursor);
      return Response.json(
        await readHistory(
          c.env,
          access,
          { ...filter, layer, before, withoutPersonal: !personal },
          limit,
        ),
      );
    },
  )

  .post(
    "/history/revert",
    documented({
      id: "revert",
      summary: "Revert a change or a change set, or restore to a point in time",
      query: operationQuery,
      body: revertTarget,
      replies: { 200: previewReply },
    }),
    async (c) => {
      const access = await requireRole(c, "member");
      const request = operationRequest(c, access, readQuery(c, operationQuery));
      const target = parseInput(revertTarget, await readJson(c), { name: "body" });
      return Response.json(await revert(c.env, request, target));
    },
  )

  .post(
    "/purge",
    documented({
      id: "purge",
      summary: "Reset a key's orphaned or invalid values",
      query: operationQuery,
      body: purgeTarget,
      replies: { 200: previewReply },
    }),
    async (c) => {
      const request = operationRequest(
        c,
        await requireRole(c, "operator"),
        readQuery(c, operationQuery),
      );
      const { registry, key } = parseInput(purgeTarget, await readJson(c), { name: "body" });
      return Response.json(await purge(c.env, request, registry, key));
    },
  )

  .delete(
    "/registries/:registry/owner",
    documented({
      id: "eraseOwner",
      summary: "Erase an owner's values and history",
      query: ownerQuery,
      replies: { 200: okReply },
    }),
    async (c) => {
      const { access, registry } = await requireRegistry(c, "admin");
      const { owner } = readQuery(c, ownerQuery);
      parseLayer({ registry, owner });
      await checkErasure(c.env, registry, owner);
      await inWriteLock(c.env.db, (trx) =>
        eraseOwner(trx, [registry.name], owner, authorOf(c, access)),
      );
      await wipeOldCopies(c.env.db);
      // So that this process has forgotten the owner too. The erasure stands if this fails.
      c.env.feed.markWritten();
      await c.env.feed.catchUp().catch(() => {});
      return c.json({ ok: true });
    },
  );
