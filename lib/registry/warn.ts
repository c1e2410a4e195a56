import type { Problem } from "../protocol/replies.ts";
import { formatOrigin } from "../text/format-text.ts";

const warned = new WeakSet<Problem>();

/** Emits a process warning for each failed file. The server reports these in its own way. */
export function warnOnce(problems: readonly Problem[]): void {
  for (const problem of problems.filter((each) => !warned.has(each))) {
    warned.add(problem);
    process.emitWarning(`${formatOrigin(problem)}: ${problem.message}`, "DialboardWarning");
  }
}
