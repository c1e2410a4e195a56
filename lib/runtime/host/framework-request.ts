import type { IncomingMessage } from "node:http";

/** Node's request, with what a framework such as Express may have added to it. */
export interface FrameworkRequest extends IncomingMessage {
  /** The path at which the handler is mounted. */
  baseUrl?: string;
  /** The URL before the mount path was removed from it. */
  originalUrl?: string;
  ip?: string;
  protocol?: string;
  /** What a body parser has read. */
  body?: unknown;
  rawBody?: unknown;
}
