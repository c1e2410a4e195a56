import type { z } from "zod";
import type { ErrorCode } from "../errors/dialboard-error.ts";
import { refusal } from "../errors/refusal.ts";
import { zodIssues, zodMessage } from "../errors/zod-issues.ts";

/** Parses untrusted input. Each issue's key is the invalid field, or `name` for the whole input. */
export function parseInput<Schema extends z.ZodType>(
  schema: Schema,
  input: unknown,
  { name, code = "malformed" }: { name: string; code?: ErrorCode },
): z.output<Schema> {
  const result = schema.safeParse(input, { error: zodMessage });
  if (result.success) return result.data;
  throw refusal(
    code,
    zodIssues(result.error.issues).map(({ path: [key = name, ...path], ...message }) => ({
      key: String(key),
      path,
      ...message,
    })),
  );
}
