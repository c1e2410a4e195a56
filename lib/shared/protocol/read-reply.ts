import { clientError } from "../errors/client-errors.ts";
import { DialboardError } from "../errors/dialboard-error.ts";
import type { ProblemDocument } from "./replies.ts";

/** Returns undefined if the JSON is not a problem document, such as a proxy's own error reply. */
function toError({ code, detail, messageCode, params, issues }: Partial<ProblemDocument>) {
  if (detail !== undefined)
    return new DialboardError(code ?? "unavailable", detail, { messageCode, params, issues });
}

/** Rejects with the server's own code, message and issues. */
export async function requireOk(reply: Response): Promise<Response> {
  if (reply.ok) return reply;
  const problem = await reply.json().catch(() => ({}));
  throw toError(problem) ?? clientError("unexpected_status", { status: reply.status });
}

/** Reads a reply of newline-delimited JSON: progress lines, then the result. */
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
      if (problem) throw toError(problem);
      if (result) return result;
      onProgress?.(done, total);
    }
  }
  throw clientError("connection_lost");
}
