import type { z } from "zod";
import { forEachInTurns } from "../async/turns.ts";
import type { Issue } from "../errors/issues.ts";
import { refusal } from "../errors/refusal.ts";
import { zodIssues, zodMessage } from "../errors/zod-issues.ts";

/** Listing more would tell nothing new. */
const MAX_ISSUES = 1000;

/** Like `parseInput`, for a field whose list may be long. It works in turns. */
export async function parseItems<Schema extends z.ZodType>(
  schema: Schema,
  items: readonly unknown[],
  key: string,
): Promise<z.output<Schema>[]> {
  const parsed: z.output<Schema>[] = [];
  const issues: Issue[] = [];
  await forEachInTurns(items.entries(), ([index, item]) => {
    const result = schema.safeParse(item, { error: zodMessage });
    if (result.success) return void parsed.push(result.data);
    for (const { path, ...message } of zodIssues(result.error.issues))
      issues.push({ key, path: [index, ...path], ...message });
    if (issues.length >= MAX_ISSUES) throw refusal("malformed", issues);
  });
  if (issues.length > 0) throw refusal("malformed", issues);
  return parsed;
}
