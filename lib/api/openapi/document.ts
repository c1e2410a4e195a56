import { STATUS_CODES } from "node:http";
import type { RouterRoute } from "hono/types";
import { z } from "zod";
import { PERSON_HEADER } from "../../shared/protocol/person.ts";
import { NO_BODY, PROBLEM_TYPE, problemDocument } from "../../shared/protocol/replies.ts";
import { type Content, type Operation, operationOf } from "./operation.ts";

const PROBLEM_CONTENT = { schema: { $ref: "#/components/schemas/Problem" } };
const PROBLEM = { $ref: "#/components/responses/Problem" };

function toSchema(schema: z.ZodType) {
  // In "input" mode objects allow extra properties, so a generated client still accepts a reply
  // that has a new field.
  const { $schema: _, ...rest } = z.toJSONSchema(schema, { io: "input", unrepresentable: "any" });
  return rest;
}

function toContent(content: Content | Content[]) {
  return Object.fromEntries(
    [content]
      .flat()
      .map((each) =>
        typeof each === "string"
          ? [each, each === PROBLEM_TYPE ? PROBLEM_CONTENT : {}]
          : ["application/json", { schema: toSchema(each) }],
      ),
  );
}

function parametersOf(path: string, query: Operation["query"], headers: string[]) {
  const inPath = [...path.matchAll(/:(\w+)/g)].map(([, name]) => ({
    name,
    in: "path",
    required: true,
    schema: { type: "string" },
  }));
  const inQuery = Object.entries(query?.shape ?? {}).map(([name, schema]) => ({
    name,
    in: "query",
    required: !schema.safeParse(undefined).success,
    // A flag arrives as text, but a client should offer it as a boolean.
    schema:
      typeof schema.safeParse("true").data === "boolean" ? { type: "boolean" } : toSchema(schema),
  }));
  const inHeaders = headers.map((name) => ({
    name,
    in: "header",
    required: false,
    schema: { type: "string" },
  }));
  return [...inPath, ...inQuery, ...inHeaders];
}

function describe(
  method: string,
  path: string,
  { id, summary, query, headers = [], body, replies, isPublic }: Operation,
) {
  const isTagged = method === "GET" && replies[200] instanceof z.ZodType;
  const all = isTagged ? { ...replies, 304: NO_BODY } : replies;
  const etag = { ETag: { schema: { type: "string" } } };
  const responses = Object.entries(all).map(([status, content]) => [
    status,
    {
      description: STATUS_CODES[status],
      headers: 304 in all && Number(status) < 400 ? etag : undefined,
      content: toContent(content),
    },
  ]);
  const allHeaders = [...headers];
  if (304 in all) allHeaders.push("If-None-Match");
  if (!isPublic) allHeaders.push(PERSON_HEADER);
  return {
    operationId: id,
    summary,
    security: isPublic ? [] : undefined,
    parameters: parametersOf(path, query, allHeaders),
    requestBody: body && { required: true, content: toContent(body) },
    responses: {
      ...Object.fromEntries(responses),
      "4XX": PROBLEM,
      default: PROBLEM,
    },
  };
}

/** OpenAPI 3.1 for the routes that are `documented`. */
export function openApiDocument(routes: readonly RouterRoute[], basePath = "") {
  const paths: Record<string, Record<string, object>> = {};
  for (const { method, path, handler } of routes) {
    const operation = operationOf(handler);
    if (!operation) continue;
    const template = path.replace(/:(\w+)/g, "{$1}");
    paths[template] = {
      ...paths[template],
      [method.toLowerCase()]: describe(method, path, operation),
    };
  }
  return {
    openapi: "3.1.0",
    info: { title: "Dialboard", version: "1", license: { name: "MIT", identifier: "MIT" } },
    servers: [{ url: basePath || "/" }],
    security: [{ token: [] }],
    paths,
    components: {
      securitySchemes: { token: { type: "http", scheme: "bearer" } },
      schemas: { Problem: toSchema(problemDocument) },
      responses: {
        Problem: {
          description: "An RFC 9457 problem document",
          content: { [PROBLEM_TYPE]: PROBLEM_CONTENT },
        },
      },
    },
  };
}
