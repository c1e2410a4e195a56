import { z } from "zod";
import { DialboardError } from "../errors/dialboard-error.ts";
import { messageOf } from "../errors/thrown.ts";
import { parseInput } from "../input/parse-input.ts";
import { storableText } from "../input/storable-text.ts";
import { isJsonObject, type Json, type JsonObject, parseJson } from "../json/json.ts";
import type { ApiContext } from "./context.ts";

const MAX_JSON_BYTES = 4 * 1024 * 1024;
const UTF8 = new TextDecoder("utf-8", { fatal: true });

/** Stops reading at the limit, whether or not the body declared its length. */
export async function readBytes(
  { req }: ApiContext,
  limit: number,
  refusal: string,
): Promise<Buffer> {
  const tooLarge = () => new DialboardError("too_large", refusal);
  const declared = Number(req.header("content-length"));
  if (declared > limit) throw tooLarge();
  const cutOff = (cause: unknown): never => {
    throw new DialboardError("malformed", "The request's body was cut off.", { cause });
  };
  // Node holds a body to its declared length, and reading it whole is much quicker than a stream.
  if (declared > 0) return Buffer.from(await req.raw.arrayBuffer().catch(cutOff));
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

export async function readJson(c: ApiContext, ifEmpty?: Json): Promise<Json> {
  const bytes = await readBytes(c, MAX_JSON_BYTES, "The request's body must be at most 4 MiB.");
  if (bytes.length === 0 && ifEmpty !== undefined) return ifEmpty;
  try {
    return parseJson(UTF8.decode(bytes));
  } catch (cause) {
    const message = `The request's body must be JSON in UTF-8. ${messageOf(cause)}.`;
    throw new DialboardError("malformed", message, { cause });
  }
}

/** Refuses a repeated parameter, since proxies and clients differ on which one counts. */
export function queryParam({ req }: ApiContext, name: string): string | undefined {
  if (!req.url.includes("?")) return undefined;
  const [value, ...more] = req.queries(name) ?? [];
  if (more.length > 0) throw new DialboardError("malformed", `Give "${name}" only once.`);
  return value;
}

export function readQuery<Schema extends z.ZodType>({ req }: ApiContext, schema: Schema) {
  return parseInput(schema, req.query(), { name: "query" });
}

export const pageQuery = z.object({
  search: storableText(0, 255).default(""),
  cursor: storableText(1, 1000).optional(),
});

export const flag = z.stringbool().default(false);
export const reason = storableText(0, 1000).optional();

/** Strict, because a misspelt "dryRun" must not apply anything. */
export const operationQuery = z.strictObject({
  dryRun: flag,
  expect: z.string().optional(),
  reason,
});

export const MAX_CHANGES = 1000;

export function checkChangeCount(changes: unknown): void {
  if (Array.isArray(changes) && changes.length > MAX_CHANGES)
    throw new DialboardError("too_large", `A change set can have at most ${MAX_CHANGES} changes.`);
}

/** A body whose list of changes has been counted, before any of them is looked at. */
export async function readChanges(c: ApiContext, list: string): Promise<Json> {
  const body = await readJson(c);
  checkChangeCount(isJsonObject(body) && body[list]);
  return body;
}

// A body was parsed as JSON. `z.json()` or a record would copy it, and lose a key named __proto__.
export const anyJson = z.custom<Json>((value) => value !== undefined, "Required");
export const jsonFields = anyJson
  .refine(isJsonObject, "Must be a group of fields")
  .pipe(z.custom<JsonObject>());

export const pathStep = z.union([
  z.string().refine((name) => name !== "__proto__", "Must not be __proto__"),
  z.int().min(0),
]);

/** PostgreSQL can't even be asked for such text. */
export function refusalOfNul(url: string): DialboardError | undefined {
  if (url.includes("%00"))
    return new DialboardError("malformed", "The address must not contain NUL.");
}
