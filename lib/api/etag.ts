import { createHash } from "node:crypto";

/** Tags a reply by its content, and answers 304 if the request already names that tag. */
export async function withETag(request: Request, reply: Response): Promise<Response> {
  const body = new Uint8Array(await reply.arrayBuffer());
  const etag = `"${createHash("sha256").update(body).digest("base64url").slice(0, 27)}"`;
  // A proxy that compresses makes a tag weak.
  const known = (request.headers.get("if-none-match") ?? "").split(",").map((tag) => tag.trim());
  if (known.some((tag) => [etag, `W/${etag}`, "*"].includes(tag)))
    return new Response(null, { status: 304, headers: { etag } });
  const tagged = new Response(body, reply);
  tagged.headers.set("etag", etag);
  return tagged;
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
