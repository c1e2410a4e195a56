import type { Next } from "hono";
import type { z } from "zod";

/** A zod schema for JSON content, or a media type for any other content. */
export type Content = z.ZodType | string;

/** What the OpenAPI document says of a route. */
export interface Operation {
  id: string;
  summary: string;
  query?: z.ZodObject;
  /** The names of optional request headers. */
  headers?: string[];
  body?: Content | Content[];
  /** By status. Any status that is not here is a problem document. */
  replies: Record<number, Content | Content[]>;
  isPublic?: true;
}

const operations = new WeakMap<object, Operation>();

/** Goes before a route's handler, and puts that route in the OpenAPI document. */
export function documented(operation: Operation) {
  const marker = (_: unknown, next: Next) => next();
  operations.set(marker, operation);
  return marker;
}

export const operationOf = (handler: object) => operations.get(handler);
