import { serverApi } from "@/app/_server/api.ts";
import { firstParams, type SearchParams, signedInPage } from "@/app/_server/page.tsx";
import { InspectorPage } from "@/components/inspector/inspector-page.tsx";
import { withQuery } from "@/lib/pages/page-urls.ts";

export const metadata = { title: "Inspector" };

export default async function Page({ searchParams }: { searchParams: SearchParams }) {
  const address = withQuery("/inspector", await firstParams(searchParams));
  return signedInPage(address, async () => (
    <InspectorPage registries={await serverApi.catalog()} />
  ));
}
