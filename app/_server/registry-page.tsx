import { forbidden, notFound } from "next/navigation";
import { RegistryPage } from "@/components/entries/registry-page.tsx";
import { withQuery } from "@/lib/client/api-client.ts";
import { registryLink } from "@/lib/client/links.ts";
import { hasRole } from "@/lib/model/roles.ts";
import { serverApi, serverQueries } from "./api.ts";
import { firstParams, type SearchParams, signedInPage } from "./page.tsx";

export interface RegistryProps {
  params: Promise<{ registry: string; key?: string }>;
  searchParams: SearchParams;
}

export async function registryMetadata({ params }: RegistryProps) {
  const { registry, key } = await params;
  const summaries = await serverApi.registries().catch(() => []);
  return {
    title: key ?? summaries.find((summary) => summary.name === registry)?.title ?? "Registry",
  };
}

/** A whole registry, or with `key` one entry of it. */
export async function renderRegistry({ params, searchParams }: RegistryProps) {
  const { registry, key } = await params;
  const query = await firstParams(searchParams);
  const scope = { registry, owner: query.owner };

  return signedInPage(
    withQuery(registryLink({ registry }, key), query),
    async (caller, queries) => {
      if (!hasRole(caller, "viewer")) forbidden();
      const { entries } = await queries.fetchQuery(serverQueries.registry(registry));
      if (key !== undefined && !entries.some((entry) => entry.key === key)) notFound();
      await queries.fetchQuery(serverQueries.values(scope));
      const owner =
        scope.owner === undefined ? undefined : await serverApi.owner(registry, scope.owner);
      return <RegistryPage caller={caller} name={registry} owner={owner} entryKey={key} />;
    },
  );
}
