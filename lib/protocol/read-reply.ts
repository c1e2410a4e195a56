import { DialboardError, type ErrorCode } from "../errors/dialboard-error.ts";
import type { Issue } from "../errors/issues.ts";

interface ProblemDocument {
  code?: ErrorCode;
  detail?: string;
  issues?: Issue[];
}

function toError(
  { code = "unavailable", detail, issues }: ProblemDocument,
  otherwise: string,
): DialboardError {
  return new DialboardError(code, detail ?? otherwise, { issues });
}

/** Rejects with the server's own code, message and issues. */
export async function requireOk(reply: Response): Promise<Response> {
  if (reply.ok) return reply;
  const problem = await reply.json().catch(() => ({}));
  throw toError(problem, `The server answered with the status ${reply.status}.`);
}

/** Reads a reply that reports its progress, one JSON text on each line, and ends with its result. */
export async function readProgress<Result>(
  reply: Response,
  onProgress?: (done: number, total: number) => void,
): Promise<Result> {
  const reader = reply.body?.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (let next = await reader?.read(); next && !next.done; next = await reader?.read()) {
    const lines = (rest + next.value).split("\n");
    rest = lines.pop() ?? "";
    for (const line of lines) {
      const { result, problem, done, total } = JSON.parse(line);
      if (problem) throw toError(problem, "");
      if (result) return result;
      onProgress?.(done, total);
    }
  }
  throw toError({}, "The connection was lost. The history shows whether anything was changed.");
}
