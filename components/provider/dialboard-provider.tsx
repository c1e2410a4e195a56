"use client";

import {
  type ComponentProps,
  type ComponentType,
  createContext,
  type ReactNode,
  useContext,
  useMemo,
} from "react";
import type { ApiClient } from "@/lib/browser/pages/api-client.ts";
import type { PagePerson } from "@/lib/browser/pages/page-person.ts";
import { underBasePath } from "@/lib/browser/pages/page-urls.ts";
import type { Queries } from "@/lib/browser/pages/queries.ts";
import { createQueries } from "@/lib/browser/pages/queries.ts";
import type { SiteInfo } from "@/lib/shared/protocol/page-replies.ts";

export type AnchorProps = Omit<ComponentProps<"a">, "href"> & { href: string };

/** The host's router. Every `href` here is a full path, including the base path. */
export interface Router {
  Link: ComponentType<AnchorProps>;
  usePathname(): string;
  useSearchParams(): URLSearchParams;
  useNavigation(): {
    push(href: string): void;
    /** Loads the current page's data again. */
    refresh(): void;
  };
  /** Changes the URL of the current page, without loading anything. */
  setUrl(href: string, how: "pushState" | "replaceState"): void;
}

interface DialboardContextValue {
  api: ApiClient;
  person: PagePerson;
  queries: Queries;
  site: SiteInfo;
  basePath: string;
  router: Router | undefined;
  /** Puts the base path before one of Dialboard's paths, such as "/history". */
  href(path: string): string;
}

interface DialboardProviderProps {
  api: ApiClient;
  person: PagePerson;
  site: SiteInfo;
  /** A form in a host's page has none, since it has no links. */
  router?: Router;
  basePath?: string;
  children: ReactNode;
}

const DialboardContext = createContext<DialboardContextValue | undefined>(undefined);

/** Gives components all that they need from their host: the API client, links and navigation. */
export function DialboardProvider({
  api,
  person,
  site,
  router,
  basePath = "",
  children,
}: DialboardProviderProps) {
  const value = useMemo(
    () => ({
      api,
      person,
      site,
      router,
      basePath,
      queries: createQueries(api),
      href: (path: string) => underBasePath(basePath, path),
    }),
    [api, person, site, router, basePath],
  );
  return <DialboardContext.Provider value={value}>{children}</DialboardContext.Provider>;
}

export function useDialboard(): DialboardContextValue {
  const value = useContext(DialboardContext);
  if (!value) throw new Error("useDialboard needs a DialboardProvider above it");
  return value;
}

export function useRouter(): Router {
  const { router } = useDialboard();
  if (!router) throw new Error("useRouter needs a DialboardProvider with a router above it");
  return router;
}
