import { createHash } from "node:crypto";

/** A JSON reply's bytes, and a tag that follows from them. */
export interface Tagged {
  body: Buffer<ArrayBuffer>;
  etag: string;
}

export function tag(json: string): Tagged {
  const body = Buffer.from(json);
  return { body, etag: `"${createHash("sha256").update(body).digest("base64url").slice(0, 27)}"` };
}

const FINISHED = Symbol("finished");

/** Whether `taggedReply` made it. Even looking at a reply's headers costs a quick read dearly. */
export const isTagged = (reply: Response) => FINISHED in reply;

/** Answers 304 if the request already names the tag. */
export function taggedReply(request: Request, { body, etag }: Tagged): Response {
  const known = request.headers.get("if-none-match")?.split(",");
  // A proxy that compresses makes a tag weak.
  const reply = known?.some((each) => [etag, `W/${etag}`, "*"].includes(each.trim()))
    ? new Response(null, { status: 304, headers: { etag, "cache-control": "no-store" } })
    : new Response(body, {
        headers: { etag, "cache-control": "no-store", "content-type": "application/json" },
      });
  return Object.assign(reply, { [FINISHED]: true });
}

/** An export is JSON too, but it is streamed. */
export function isTaggable({ method }: Request, { status, headers }: Response): boolean {
  return (
    method === "GET" &&
    status === 200 &&
    /^application\/json/.test(headers.get("content-type") ?? "") &&
    !headers.has("content-disposition")
  );
}
