import { createHash } from "node:crypto";

/** A JSON reply's bytes, and the ETag computed from them. */
export interface Tagged {
  body: Buffer<ArrayBuffer>;
  etag: string;
}

export function tag(json: string): Tagged {
  const body = Buffer.from(json);
  return { body, etag: `"${createHash("sha256").update(body).digest("base64url").slice(0, 27)}"` };
}

const HAS_ETAG = Symbol("finished");

/** Whether `taggedReply` made this reply. Checking its headers instead would slow cached reads. */
export const isTagged = (reply: Response) => HAS_ETAG in reply;

const headersOf = (etag: string) => ({
  etag,
  "cache-control": "no-store",
  "content-type": "application/json",
});

/** Answers 304 if the request's If-None-Match header matches the ETag. */
export function taggedReply(request: Request, { body, etag }: Tagged): Response {
  const clientEtags = request.headers.get("if-none-match")?.split(",");
  // A proxy that compresses the reply turns its ETag into a weak ETag.
  const reply = clientEtags?.some((each) => [etag, `W/${etag}`, "*"].includes(each.trim()))
    ? new Response(null, { status: 304, headers: { etag, "cache-control": "no-store" } })
    : new Response(body, { headers: headersOf(etag) });
  return Object.assign(reply, { [HAS_ETAG]: true });
}

const BYTES = Symbol("bytes");

/** Like `taggedReply`, for a sender that calls `bytesOf`. A web stream costs more than a cached read. */
export function taggedBytes(request: Request, tagged: Tagged): Response {
  if (request.headers.has("if-none-match")) return taggedReply(request, tagged);
  const reply = new Response(null, { headers: headersOf(tagged.etag) });
  return Object.assign(reply, { [HAS_ETAG]: true, [BYTES]: tagged.body });
}

export const bytesOf = (reply: Response & { [BYTES]?: Buffer }) => reply[BYTES];

/** Whether the reply should get an ETag. An export is JSON too, but gets none: it is streamed. */
export function isTaggable({ method }: Request, { status, headers }: Response): boolean {
  return (
    method === "GET" &&
    status === 200 &&
    /^application\/json/.test(headers.get("content-type") ?? "") &&
    !headers.has("content-disposition") &&
    // Tagging makes a new reply, without the other headers.
    !headers.has("set-cookie")
  );
}

/** Marks a reply that may hold labels. */
export function byLanguage(reply: Response): Response {
  reply.headers.append("vary", "accept-language");
  return reply;
}
