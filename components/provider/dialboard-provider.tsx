"use client";

import {
  type ComponentProps,
  type ComponentType,
  createContext,
  type ReactNode,
  use,
  useMemo,
} from "react";
import type { ApiClient } from "@/lib/pages/api-client.ts";
import type { Queries } from "@/lib/pages/queries.ts";
import { createQueries } from "@/lib/pages/queries.ts";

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
  queries: Queries;
  router: Router;
  /** Puts the base path before one of Dialboard's paths, such as "/history". */
  href(path: string): string;
}

interface DialboardProviderProps {
  api: ApiClient;
  router: Router;
  basePath?: string;
  children: ReactNode;
}

const DialboardContext = createContext<DialboardContextValue | undefined>(undefined);

/** Gives components all that they need from their host: the API client, links and navigation. */
export function DialboardProvider({
  api,
  router,
  basePath = "",
  children,
}: DialboardProviderProps) {
  const value = useMemo(
    () => ({ api, router, queries: createQueries(api), href: (path: string) => basePath + path }),
    [api, router, basePath],
  );
  return <DialboardContext value={value}>{children}</DialboardContext>;
}

export function useDialboard(): DialboardContextValue {
  const value = use(DialboardContext);
  if (!value) throw new Error("useDialboard needs a DialboardProvider above it");
  return value;
}
