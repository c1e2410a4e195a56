import { z } from "zod";
import { issueMessage } from "../shared/errors/create-message.ts";
import type { DialboardError } from "../shared/errors/dialboard-error.ts";
import { requestError } from "../shared/errors/request-errors.ts";
import { messageOf } from "../shared/errors/thrown.ts";
import { failWith } from "../shared/errors/zod-issues.ts";
import { parseInput } from "../shared/input/parse-input.ts";
import { storableText } from "../shared/input/storable-text.ts";
import { isJsonObject, type Json, type JsonObject, parseJson } from "../shared/json/json.ts";
import type { ApiContext } from "./context.ts";

const MAX_JSON_BYTES = 4 * 1024 * 1024;
const UTF8 = new TextDecoder("utf-8", { fatal: true });

/** Stops reading at the limit, whether or not the body declared its length. */
export async function readBytes(
  { req, env }: ApiContext,
  limit: number,
  messageCode: "body_too_large" | "upload_too_large" | "import_too_large",
): Promise<Buffer> {
  const tooLarge = () => requestError(messageCode, { maxBytes: limit });
  const declared = Number(req.header("content-length"));
  if (declared > limit) throw tooLarge();
  const cutOff = (cause: unknown): never => {
    throw requestError("body_cut_off", {}, { cause });
  };
  // Node passes on no more than is declared, and reading at once is much faster than streaming.
  async function readDeclared() {
    const bytes = Buffer.from(await req.raw.arrayBuffer().catch(cutOff));
    // Next passes on only the start of a large body that its proxy or middleware has seen.
    if (bytes.length < declared)
      throw requestError("body_too_short", { received: bytes.length, declared });
    return bytes;
  }
  const whole =
    env.context.readBody?.(messageCode === "upload_too_large") ??
    (declared > 0 ? await readDeclared() : undefined);
  if (whole && whole.length > limit) throw tooLarge();
  if (whole) return whole;
  const chunks: Uint8Array[] = [];
  let size = 0;
  const reader = req.raw.body?.getReader();
  for (;;) {
    const chunk = (await reader?.read().catch(cutOff))?.value;
    if (!chunk) break;
    size += chunk.length;
    if (size > limit) throw tooLarge();
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

export async function readJson(c: ApiContext, ifEmpty?: Json, parse = parseJson): Promise<Json> {
  const bytes = await readBytes(c, MAX_JSON_BYTES, "body_too_large");
  if (bytes.length === 0 && ifEmpty !== undefined) return ifEmpty;
  try {
    return parse(UTF8.decode(bytes));
  } catch (cause) {
    throw requestError("body_not_json", { reason: messageOf(cause) }, { cause });
  }
}

/** Refuses a repeated parameter, since proxies and clients differ on which one counts. */
export function queryParam({ req }: ApiContext, name: string): string | undefined {
  // Parsing the query for each name that isn't there would slow down cached reads.
  const start = req.url.indexOf("?");
  if (start < 0 || !(req.url.includes(name, start) || req.url.includes("%", start)))
    return undefined;
  const [value, ...more] = req.queries(name) ?? [];
  if (more.length > 0) throw requestError("repeated_parameter", { name });
  return value;
}

export function readQuery<Schema extends z.ZodType>({ req }: ApiContext, schema: Schema) {
  return parseInput(schema, req.query(), { name: "query" });
}

export const pageQuery = z.object({
  search: storableText(0, 255).default(""),
  cursor: storableText(1, 1000).optional(),
});

export const layerQuery = { owner: z.string().optional(), group: z.string().optional() };

export const flag = z.stringbool().default(false);
export const reason = storableText(0, 1000).optional();

/** Strict, because a misspelt "dryRun" must not apply anything. */
export const operationQuery = z.strictObject({
  dryRun: flag,
  expect: z.string().optional(),
  propose: flag.describe("Make a proposal of the changes"),
  reason,
});

export const MAX_CHANGES = 1000;

export function checkChangeCount(changes: unknown): void {
  if (Array.isArray(changes) && changes.length > MAX_CHANGES)
    throw requestError("too_many_changes", { limit: MAX_CHANGES });
}

/** Reads a JSON body, and checks the number of changes before any change is validated. */
export async function readChanges(c: ApiContext, list: string): Promise<Json> {
  const body = await readJson(c);
  checkChangeCount(isJsonObject(body) && body[list]);
  return body;
}

// The body is already parsed JSON. `z.json()` or `z.record()` would copy it, and lose a key named
// __proto__.
export const anyJson = z.custom<Json>(
  (value) => value !== undefined,
  failWith(issueMessage("required")),
);
export const jsonFields = anyJson
  .refine(isJsonObject, failWith(issueMessage("wrong_type", { types: ["object"] })))
  .pipe(z.custom<JsonObject>());

export const pathStep = z.union([
  z.string().refine((name) => name !== "__proto__", failWith(issueMessage("path_proto"))),
  z.int().min(0),
]);

/** Refuses a URL with a NUL character, which PostgreSQL rejects even as a query parameter. */
export function nulInUrlError(url: string): DialboardError | undefined {
  if (url.includes("%00")) return requestError("nul_in_url");
}
