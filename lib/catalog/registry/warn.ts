import type { Problem } from "../../shared/protocol/replies.ts";
import { formatOrigin } from "../../shared/text/format-text.ts";

const warned = new Set<string>();

/** Emits a process warning for each failed file. The server reports these in its own way. */
export function warnOnce(problems: readonly Problem[]): void {
  for (const problem of problems) {
    const line = [formatOrigin(problem), problem.key, problem.message].filter(Boolean).join(": ");
    if (!warned.has(line)) process.emitWarning(line, "DialboardWarning");
    warned.add(line);
  }
}
