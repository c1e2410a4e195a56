import { Ajv2020 } from "ajv/dist/2020.js";
import { expect } from "vitest";
import { openApiDocument } from "../lib/api/openapi/document.ts";
import { routes } from "../lib/api/router.ts";

/** The pattern of every route that reads, whether the document has it or not. */
export const GET_ROUTES = [
  ...new Set(routes.routes.filter(({ method }) => method === "GET").map(({ path }) => path)),
];

// The published objects are open. Closed, they also show a field that the document lacks.
const { paths, components } = JSON.parse(
  JSON.stringify(openApiDocument(routes.routes)),
  (_, part) =>
    part?.type === "object" && part.properties ? { additionalProperties: false, ...part } : part,
);
const ajv = new Ajv2020({ strict: false, validateFormats: false });

/** Fails unless a documented route's reply has a status, a type and a body that the document allows. */
export function expectDocumented({ method, url }, { status, headers }, body) {
  const path = new URL(url).pathname.replace(/\/$/, "");
  const operation = Object.entries(paths).find(
    ([template, methods]) =>
      methods[method.toLowerCase()] &&
      new RegExp(`^${template.replace(/\{\w+\}/g, "[^/]+")}$`).test(path),
  )?.[1][method.toLowerCase()];
  if (!operation) return;
  const { content } = operation.responses[status] ?? components.responses.Problem;
  const type = headers.get("content-type")?.split(";")[0];
  const where = `${method} ${path} ${status} ${type}`;
  if (!type) return expect(content, where).toEqual({});
  const media = content[type] ?? content["*/*"];
  expect(media, where).toBeDefined();
  const schema = media.schema?.$ref ? components.schemas.Problem : media.schema;
  if (schema && !ajv.validate(schema, body)) expect(ajv.errors, where).toEqual([]);
}
