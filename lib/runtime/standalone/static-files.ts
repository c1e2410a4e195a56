import { readdirSync } from "node:fs";
import { readFile } from "node:fs/promises";
import type { IncomingMessage, ServerResponse } from "node:http";
import { extname, join, sep } from "node:path";
import { promisify } from "node:util";
import { brotliCompress, constants, gzip } from "node:zlib";

const TYPES = new Map([
  [".js", "text/javascript; charset=utf-8"],
  [".css", "text/css; charset=utf-8"],
]);

const ENCODERS = {
  br: (bytes: Buffer) =>
    promisify(brotliCompress)(bytes, { params: { [constants.BROTLI_PARAM_QUALITY]: 6 } }),
  gzip: (bytes: Buffer) => promisify(gzip)(bytes),
};

/**
 * Serves the build's scripts and styles, and compresses each file only once. Next would compress
 * them on every request. The returned function returns false for a request that it leaves to Next.
 */
export function createStaticFiles(folder: string) {
  const files = new Map(
    readdirSync(folder, { recursive: true, encoding: "utf8" }).map((name) => [
      `/_next/static/${name.replaceAll(sep, "/")}`,
      join(folder, name),
    ]),
  );
  const compressed = new Map<string, Promise<Buffer>>();

  return (
    { method, headers }: IncomingMessage,
    response: ServerResponse,
    path: string,
  ): boolean => {
    const file = files.get(decodeURIComponent(path));
    const type = TYPES.get(extname(path));
    const accepted = String(headers["accept-encoding"]).split(/\s*,\s*/);
    const encoding = (["br", "gzip"] as const).find((each) => accepted.includes(each));
    if (method !== "GET" || !file || !type || !encoding) return false;

    const id = `${encoding}/${file}`;
    const bytes = compressed.get(id) ?? readFile(file).then(ENCODERS[encoding]);
    compressed.set(id, bytes);
    bytes.then(
      (body) =>
        response
          .writeHead(200, {
            "content-type": type,
            "content-encoding": encoding,
            "content-length": body.length,
            "cache-control": "public, max-age=31536000, immutable",
            vary: "accept-encoding",
          })
          .end(body),
      () => {
        compressed.delete(id);
        response.writeHead(404).end();
      },
    );
    return true;
  };
}
