import { useMemo } from "react";
import { type ApiClient, createApiClient } from "@/lib/browser/pages/api-client.ts";
import type { PagePerson } from "@/lib/browser/pages/page-person.ts";
import type { SiteInfo } from "@/lib/shared/protocol/page-replies.ts";

/** The reader's languages as one text, which can be compared. */
export const languagesOf = (site: SiteInfo | undefined) => site?.language?.wanted.join();

/** The browser's client for one person. It asks for labels in the language that the server has chosen for them. */
export function useApi(person: PagePerson, site: SiteInfo | undefined, basePath = ""): ApiClient {
  const languages = languagesOf(site);
  return useMemo(
    () => createApiClient(person.fetch, basePath, () => (languages ? [languages] : undefined)),
    [person, basePath, languages],
  );
}
