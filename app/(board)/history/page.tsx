import { serverQueries, visibleRegistries } from "@/app/_server/api.ts";
import { firstParams, type SearchParams, signedInPage } from "@/app/_server/page.tsx";
import { HistoryPage } from "@/components/history/history-page.tsx";
import { BLANK_HISTORY_FILTER } from "@/lib/pages/api-client.ts";
import { withQuery } from "@/lib/pages/page-urls.ts";

export const metadata = { title: "History" };

export default async function Page({ searchParams }: { searchParams: SearchParams }) {
  const query = await firstParams(searchParams);
  return signedInPage(withQuery("/history", query), async (caller, queries) => {
    const given = Object.keys(BLANK_HISTORY_FILTER).map((name) => [name, query[name] ?? ""]);
    await queries.fetchInfiniteQuery(serverQueries.history(Object.fromEntries(given)));
    const registries = (await visibleRegistries()).filter(({ kind }) => kind === "settings");
    return <HistoryPage {...{ caller, registries }} />;
  });
}
