import type { ApiClient } from "../../browser/pages/api-client.ts";
import { loadSidebarRegistries, loadTheme } from "../../browser/pages/load-frame.ts";
import { loadCaller, loadPage, loadPageTitle } from "../../browser/pages/load-page.ts";
import type { PageContent, PageData } from "../../browser/pages/page-data.ts";
import { signInAddress, underBasePath } from "../../browser/pages/page-urls.ts";
import { DialboardError } from "../../shared/errors/dialboard-error.ts";
import { logError } from "../../shared/errors/logger.ts";
import type { SiteInfo } from "../../shared/protocol/page-replies.ts";
import { matchPage } from "./match-page.ts";

export interface PageAddress {
  basePath: string;
  /** The path below the base path. */
  path: string;
  search: string;
}

interface PageSource {
  /** Calls the API as the visitor. */
  api: ApiClient;
  site: SiteInfo;
  /** Whether the host signs people in, so that Dialboard has no sign-in page. */
  hostSignsIn: boolean;
}

type LoadedPage = Omit<PageData, "build"> | { redirect: string };

async function load(address: PageAddress, source: PageSource): Promise<LoadedPage> {
  const { basePath, path, search } = address;
  const { api, site, hostSignsIn } = source;
  const match = matchPage(path);
  const caller = await loadCaller(api);
  const frame = { basePath, site, caller, title: site.title };

  const needsSignIn = hostSignsIn ? match?.name !== "linkEnded" : match?.page.isPublic === false;
  if (!caller && needsSignIn && site.signInUrl) {
    const next = match?.page.isPublic ? "/" : (path || "/") + search;
    return { redirect: signInAddress(site.signInUrl, underBasePath(basePath, next)) };
  }
  if (!caller && needsSignIn && hostSignsIn) return { ...frame, content: { status: "signed_out" } };
  if (!match)
    return { ...frame, theme: await loadTheme(api, caller), content: { status: "not_found" } };

  const { name, page, params } = match;
  // Of a repeated parameter, the first counts.
  const query = Object.fromEntries([...new URLSearchParams(search)].reverse());
  const [result, title, theme, registries] = await Promise.all([
    loadPage(page, api, params, query),
    loadPageTitle(page, api, params),
    loadTheme(api, caller),
    page.isPublic ? undefined : loadSidebarRegistries(api, caller),
  ]);
  if (result.status === "redirect") return { redirect: underBasePath(basePath, result.to) };
  const content: PageContent = result.status === "ok" ? { ...result, name } : result;
  return { ...frame, title: `${title} · ${site.title}`, theme, registries, content };
}

/** Checks that the visitor may see the page at an address, and loads what it shows. */
export function loadPageData(address: PageAddress, source: PageSource): Promise<LoadedPage> {
  return load(address, source).catch((error: unknown) => {
    // The API has logged its own errors.
    if (!(error instanceof DialboardError)) logError("A page failed", error);
    const { site } = source;
    return { basePath: address.basePath, site, title: site.title, content: { status: "failed" } };
  });
}
