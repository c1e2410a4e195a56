import { Console } from "node:console";
import { describeHolder } from "../shared/errors/issues.ts";
import type { Problem } from "../shared/protocol/replies.ts";
import { formatOrigin } from "../shared/text/format-text.ts";

/** Text from a project or a database must not move the cursor, or forge a line. */
export function printable(text: string): string {
  return text.replace(
    /\p{Cc}/gu,
    (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, "0")}`,
  );
}

export function table(rows: readonly (readonly string[])[], indent = "  "): string[] {
  const cells = rows.map((row) => row.map(printable));
  const widthOf = (column: number) =>
    cells.reduce((max, row) => Math.max(max, row[column]?.length ?? 0), 0);
  const widths = (cells[0] ?? []).map((_, column) => widthOf(column));
  return cells.map((row) =>
    (indent + row.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join("  ")).trimEnd(),
  );
}

export function problemLine(problem: Problem): string {
  const { registry, key, message } = problem;
  const subject = key && `${registry}: ${key}${describeHolder(problem)}`;
  return printable([formatOrigin(problem), subject, message].filter(Boolean).join(": "));
}

/** Sends console output from the project's files to stderr. Stdout is for the command's result. */
export function logToStandardError(): void {
  globalThis.console = new Console(process.stderr);
}

/** Prints the result and ends the process, whatever timers or connections a project has opened. */
export function finish(lines: readonly string[], status = 0): void {
  process.stdout.on("error", () => process.exit(status));
  process.stdout.write(`${lines.join("\n")}\n`, () => process.exit(status));
}

/** Reports progress on standard error about once a second. Prints nothing in the first second. */
export function progressReporter(): (text: string) => void {
  let last = performance.now();
  return (text) => {
    if (performance.now() - last < 1000) return;
    last = performance.now();
    console.error(text);
  };
}
