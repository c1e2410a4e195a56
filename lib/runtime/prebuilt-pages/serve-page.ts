import { promisify } from "node:util";
import { gzip } from "node:zlib";
import type { RequestContext } from "../../api/context.ts";
import type { FetchHandler } from "../../api/create-api.ts";
import { DATA_HEADER, type PageContent } from "../../browser/pages/page-data.ts";
import { pageHeaders } from "../../browser/pages/page-headers.ts";
import { createVisitorApi } from "../../browser/pages/visitor-api.ts";
import { loadBrowserBuild } from "./browser-build.ts";
import { acceptsEncoding, type Compression } from "./compression.ts";
import { loadPageData } from "./load-page-data.ts";
import { outagePage } from "./outage-page.ts";
import { pageHtml } from "./page-html.ts";
import { pageRequestError } from "./page-request-error.ts";

export interface PageServer extends Compression {
  basePath: string;
  hostSignsIn: boolean;
  fetch: FetchHandler;
}

const STATUS: Record<PageContent["status"], number> = {
  ok: 200,
  malformed: 200,
  signed_out: 401,
  forbidden: 403,
  not_found: 404,
  failed: 500,
};

/** A shorter reply is sent sooner than it is compressed. */
const MIN_COMPRESSED_LENGTH = 16_000;

/** Serves a page from the prebuilt bundle. `path` is below the base path. */
export async function servePage(
  { basePath, hostSignsIn, fetch, mayCompress }: PageServer,
  request: Request,
  path: string,
  context: RequestContext,
): Promise<Response> {
  const { search } = new URL(request.url);
  const error = pageRequestError(request.method, path + search);
  if (error) throw error;
  const shared = { ...context, prefixLength: 0, takesBytes: false, pageRender: request };
  const api = createVisitorApi(request.headers, (each) => fetch(each, shared));
  // This needs nothing but the database.
  const site = await api.site().catch(() => undefined);
  if (!site) return outagePage();

  const loaded = await loadPageData({ basePath, path, search }, { api, site, hostSignsIn });
  const headers = new Headers({ ...pageHeaders(site.logo), "cache-control": "no-store" });
  if ("redirect" in loaded) {
    headers.set("location", loaded.redirect);
    return new Response(null, { status: 307, headers });
  }

  const build = await loadBrowserBuild();
  const data = { ...loaded, build: build.script };
  const wantsData = request.headers.has(DATA_HEADER);
  const text = wantsData ? JSON.stringify(data) : pageHtml(data, build);
  headers.set("content-type", wantsData ? "application/json" : "text/html; charset=utf-8");
  headers.set("vary", `accept-encoding, accept-language, ${DATA_HEADER}`);
  const compresses =
    mayCompress && text.length >= MIN_COMPRESSED_LENGTH && acceptsEncoding(request, "gzip");
  if (compresses) headers.set("content-encoding", "gzip");
  const body = compresses ? new Uint8Array(await promisify(gzip)(text, { level: 3 })) : text;
  return new Response(body, { status: STATUS[data.content.status], headers });
}
