// The parts of Fastify that the plugin uses, so that Fastify is not a dependency.
import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from "node:http";

export interface FastifyRequestPart {
  raw: IncomingMessage;
  /** These two follow Fastify's `trustProxy`. */
  ip: string;
  protocol: string;
}

export interface FastifyReplyPart {
  raw: ServerResponse;
  hijack(): unknown;
  getHeaders(): OutgoingHttpHeaders;
}

export interface FastifyPart {
  prefix: string;
  removeAllContentTypeParsers(): unknown;
  addContentTypeParser(type: string, parser: () => Promise<undefined>): unknown;
  addHook(name: "preClose", hook: () => Promise<void>): unknown;
  all(
    path: string,
    handler: (request: FastifyRequestPart, reply: FastifyReplyPart) => void,
  ): unknown;
}
