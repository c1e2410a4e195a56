import type { Problem } from "../protocol/replies.ts";
import { formatOrigin } from "../text/format-text.ts";

const warned = new WeakSet<Problem>();

/** Tells an application of files that failed. The server has its own ways to report them. */
export function warnOnce(problems: readonly Problem[]): void {
  for (const problem of problems.filter((each) => !warned.has(each))) {
    warned.add(problem);
    process.emitWarning(`${formatOrigin(problem)}: ${problem.message}`, "DialboardWarning");
  }
}
