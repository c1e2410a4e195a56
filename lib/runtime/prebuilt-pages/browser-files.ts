import { extname } from "node:path";
import { promisify } from "node:util";
import { brotliDecompress, gzip } from "node:zlib";
import { tag } from "../../api/etag.ts";
import { requestError } from "../../shared/errors/request-errors.ts";
import { own } from "../../shared/json/json.ts";
import { loadBrowserBuild } from "./browser-build.ts";
import { acceptsEncoding, type Compression } from "./compression.ts";

const TYPES: Record<string, string> = {
  ".js": "text/javascript; charset=utf-8",
  ".css": "text/css; charset=utf-8",
  ".svg": "image/svg+xml",
};

const RECODERS = {
  br: async (bytes: Buffer) => bytes,
  gzip: async (bytes: Buffer) => promisify(gzip)(await promisify(brotliDecompress)(bytes)),
  identity: (bytes: Buffer) => promisify(brotliDecompress)(bytes),
};

const recoded = new Map<string, Promise<{ body: Uint8Array<ArrayBuffer>; etag: string }>>();

export const isBrowserFile = (path: string) => /^\/(assets\/|element\.js$|icon\.svg$)/.test(path);

/** Serves a script, a style sheet or the icon. These are public, and need no database. */
export async function serveBrowserFile(
  request: Request,
  path: string,
  { mayCompress }: Compression,
): Promise<Response> {
  if (request.method !== "GET" && request.method !== "HEAD")
    throw requestError("wrong_page_method");
  const stored = own((await loadBrowserBuild()).files, path);
  if (stored === undefined) throw requestError("no_such_file");
  const encoding =
    (["br", "gzip"] as const).find((each) => mayCompress && acceptsEncoding(request, each)) ??
    "identity";

  const id = `${encoding} ${path}`;
  const file =
    recoded.get(id) ??
    RECODERS[encoding](Buffer.from(stored, "base64")).then((bytes) => ({
      body: new Uint8Array(bytes),
      etag: `W/${tag(stored).etag}`,
    }));
  recoded.set(id, file);
  const { body, etag } = await file;

  // Only the names in "assets" change with their contents.
  const lifetime = path.startsWith("/assets/") ? "max-age=31536000, immutable" : "no-cache";
  const headers = { etag, vary: "accept-encoding", "cache-control": `public, ${lifetime}` };
  if (request.headers.get("if-none-match") === etag)
    return new Response(null, { status: 304, headers });
  return new Response(body, {
    headers: {
      ...headers,
      "content-type": TYPES[extname(path)] ?? "application/octet-stream",
      ...(encoding !== "identity" && { "content-encoding": encoding }),
    },
  });
}
