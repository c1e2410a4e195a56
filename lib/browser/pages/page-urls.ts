import type { LayerAddress } from "../../shared/protocol/values.ts";

export function registryLink({ registry, owner, group }: LayerAddress, key?: string): string {
  const path = `/registries/${encodeURIComponent(registry)}`;
  return withQuery(key === undefined ? path : `${path}/${encodeURIComponent(key)}`, {
    owner,
    group,
  });
}

/**
 * Prevents open redirects: returns "/" for anything off this site, such as `//host` or `/\host`.
 */
export function localPath(requested: string | undefined): string {
  const base = "http://local.invalid";
  const url = requested && URL.canParse(requested, base) ? new URL(requested, base) : undefined;
  return url?.origin === base && !url.pathname.startsWith("//") ? url.pathname + url.search : "/";
}

export type QueryParams = Record<string, string | undefined>;

export function withQuery(path: string, query: QueryParams): string {
  const pairs = Object.entries(query).filter(
    (pair): pair is [string, string] => pair[1] !== undefined,
  );
  return pairs.length > 0 ? `${path}?${new URLSearchParams(pairs)}` : path;
}

/** Puts the base path before one of Dialboard's paths. The start page gets no trailing slash. */
export function underBasePath(basePath: string, path: string): string {
  return basePath + (basePath ? path.replace(/^\/(?=\?|$)/, "") : path);
}

/** The host's sign-in page, for a visitor who should return to `next`. */
export function signInAddress(signInUrl: string, next: string): string {
  return signInUrl
    .replaceAll("{next}", encodeURIComponent(next))
    .replace(/[^!-~]+/g, encodeURIComponent);
}

export const proposalLink = (id: number) => `/proposals?id=${id}`;
