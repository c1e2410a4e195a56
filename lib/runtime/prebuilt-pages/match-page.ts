import type { PageDefinition, PathParams } from "../../browser/pages/load-page.ts";
import { PAGES, type PageName } from "../../browser/pages/page-table.ts";

export interface PageMatch {
  name: PageName;
  page: PageDefinition;
  params: PathParams;
}

const isPageName = (name: string): name is PageName => Object.hasOwn(PAGES, name);

const PATTERNS = Object.keys(PAGES)
  .filter(isPageName)
  .map((name) => {
    const source = PAGES[name].path.replace(/\/$/, "").replace(/:(\w+)/g, "(?<$1>[^/]+)");
    return { name, pattern: new RegExp(`^${source}/?$`) };
  });

/** The page at a path below the base path. The path's percent-encoding must be valid. */
export function matchPage(path: string): PageMatch | undefined {
  const found = PATTERNS.find(({ pattern }) => pattern.test(path));
  if (!found) return undefined;
  const segments = Object.entries(found.pattern.exec(path)?.groups ?? {});
  const params = Object.fromEntries(
    segments.map(([name, text]) => [name, decodeURIComponent(text)]),
  );
  return { name: found.name, page: PAGES[found.name], params };
}
