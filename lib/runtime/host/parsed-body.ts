import type { RequestContext } from "../../api/context.ts";
import { requestError } from "../../shared/errors/request-errors.ts";
import type { FrameworkRequest } from "./framework-request.ts";

/** JSON.parse may have rounded a large integer, or turned 1e999 into Infinity. */
function refuseRounded(_: string, value: unknown): unknown {
  if (typeof value !== "number" || Math.abs(value) <= Number.MAX_SAFE_INTEGER) return value;
  throw requestError("number_already_read");
}

/** Gives the body back after middleware such as `express.json()` has read it. */
export function parsedBodyOf(req: FrameworkRequest): RequestContext["readBody"] {
  if (!req.readableDidRead && !req.readableEnded) return undefined;
  return (mustBeExact) => {
    const { rawBody, body } = req;
    const { "content-type": type = "", "content-length": length } = req.headers;
    const bytes = [rawBody, body].find((each) => Buffer.isBuffer(each));
    if (bytes) return bytes;
    if (length === "0" || !req.readableDidRead) return Buffer.alloc(0);
    if (body === undefined) throw requestError("body_taken");
    const isText = typeof body === "string" && /^text\//i.test(type);
    const isJson = /^[^;]*json/i.test(type);
    let text: string | undefined;
    if (isText) text = body;
    else if (isJson) text = JSON.stringify(body, refuseRounded);
    // A parser loses a file's spacing, byte order mark and encoding, unless it was plain UTF-8 text.
    const isExact =
      isText && !body.includes("\uFFFD") && Buffer.byteLength(body) === Number(length);
    if (text === undefined || (mustBeExact && !isExact))
      throw requestError("body_already_read", { type, isUpload: mustBeExact });
    return Buffer.from(text);
  };
}
