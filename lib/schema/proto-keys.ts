import type { ValueIssue } from "../shared/errors/issues.ts";
import type { Json } from "../shared/json/json.ts";
import type { ValueSchema } from "./value-schema.ts";

const PROTO = "__proto__";
const STAND_IN = "__prot0__";

function renamed(value: Json): Json {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map(renamed);
  return Object.fromEntries(
    Object.entries(value).map(([key, each]) => [key === PROTO ? STAND_IN : key, renamed(each)]),
  );
}

/** Schema libraries skip a key named `__proto__`, so its value is checked under another name. */
export async function protoKeyIssues(
  schema: ValueSchema,
  value: Json,
  text: string,
): Promise<ValueIssue[]> {
  const { root } = schema.checker;
  if (typeof root !== "object" || !root["x-zod"] || !text.includes(`"${PROTO}":`)) return [];
  const { issues = [] } = await schema.parse(renamed(value));
  return issues.map((issue) => ({
    ...issue,
    path: issue.path.map((step) => (step === STAND_IN ? PROTO : step)),
  }));
}
