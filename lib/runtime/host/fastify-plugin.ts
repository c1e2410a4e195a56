import type { ServerResponse } from "node:http";
import { andThen, type MaybeAsync } from "../../shared/async/maybe-async.ts";
import { setupError } from "../../shared/errors/setup-errors.ts";
import { isUnder } from "../server/base-path.ts";
import type { FastifyPart, FastifyReplyPart, FastifyRequestPart } from "./fastify-types.ts";
import type { HostHandlers } from "./host-handlers.ts";

/** The event streams of one application. Fastify's `close` would wait for each to end. */
function createStreamList() {
  const open = new Set<ServerResponse>();
  let isClosing = false;
  return {
    add(res: ServerResponse): void {
      if (res.destroyed) return;
      open.add(res);
      res.once("close", () => open.delete(res));
      if (isClosing) setImmediate(() => res.end());
    },
    async endAll(): Promise<void> {
      isClosing = true;
      for (const res of open) res.end();
    },
  };
}

/** Takes the reply over from Fastify, with the headers that the host's hooks have set. */
function takeOver(reply: FastifyReplyPart): ServerResponse {
  reply.hijack();
  for (const [name, value] of Object.entries(reply.getHeaders()))
    if (value !== undefined) reply.raw.setHeader(name, value);
  return reply.raw;
}

export function createFastifyPlugin(
  basePath: string,
  loadHandlers: () => MaybeAsync<HostHandlers>,
) {
  return async function dialboard(app: FastifyPart): Promise<void> {
    const prefix = app.prefix.replace(/\/$/, "");
    if (!isUnder(prefix, basePath))
      throw setupError("outside_fastify_prefix", { basePath, prefix });

    // Dialboard reads each body itself, with its own limits. The host's routes keep their parsers.
    app.removeAllContentTypeParsers();
    app.addContentTypeParser("*", async () => undefined);

    const streams = createStreamList();
    app.addHook("preClose", streams.endAll);

    function handle(request: FastifyRequestPart, reply: FastifyReplyPart): void {
      const res = takeOver(reply);
      andThen(loadHandlers(), ({ fastify }) => fastify(request, res, () => streams.add(res)));
    }
    const path = basePath.slice(prefix.length);
    if (basePath) app.all(path, handle);
    app.all(`${path}/*`, handle);
  };
}
