import { useMemo } from "react";
import { type ApiClient, browserFetch, createApiClient } from "@/lib/browser/pages/api-client.ts";
import type { SiteInfo } from "@/lib/shared/protocol/page-replies.ts";

/** The reader's languages as one text, which can be compared. */
export const languagesOf = (site: SiteInfo | undefined) => site?.language?.wanted.join();

/** The browser's client. It asks for labels in the language that the server has chosen for the reader. */
export function useApi(site: SiteInfo | undefined, basePath = ""): ApiClient {
  const languages = languagesOf(site);
  return useMemo(
    () => createApiClient(browserFetch, basePath, () => (languages ? [languages] : undefined)),
    [basePath, languages],
  );
}
