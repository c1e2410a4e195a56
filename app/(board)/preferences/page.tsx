import { serverQueries } from "@/app/_server/api.ts";
import { firstParams, type SearchParams, signedInPage } from "@/app/_server/page.tsx";
import { PreferencesPage } from "@/components/entries/preferences-page.tsx";
import { withQuery } from "@/lib/pages/page-urls.ts";
import { PREFERENCES } from "@/lib/protocol/values.ts";

export const metadata = { title: "Preferences" };

export default async function Page({ searchParams }: { searchParams: SearchParams }) {
  const address = withQuery("/preferences", await firstParams(searchParams));
  return signedInPage(address, async (caller, queries) => {
    await queries.fetchQuery(serverQueries.registry(PREFERENCES));
    await queries.fetchQuery(serverQueries.values({ registry: PREFERENCES, owner: caller.id }));
    return <PreferencesPage caller={caller} />;
  });
}
