import { forbidden, notFound, redirect } from "next/navigation";
import { RegistryPage } from "@/components/entries/registry-page.tsx";
import { CodeRegistryPage } from "@/components/inspector/code-registry-page.tsx";
import { entryHistory } from "@/lib/pages/api-client.ts";
import { registryLink, withQuery } from "@/lib/pages/page-urls.ts";
import { hasRole, mayRead } from "@/lib/protocol/roles.ts";
import { serverApi, serverQueries, visibleRegistries } from "./api.ts";
import { firstParams, type SearchParams, signedInPage } from "./page.tsx";

export interface RegistryProps {
  params: Promise<{ registry: string; key?: string }>;
  searchParams: SearchParams;
}

/** Next hands a page its path's segments as they were sent, and a code entry's key may be any text. */
async function addressed({ params }: RegistryProps) {
  const { registry, key } = await params;
  try {
    return { registry, key: key && decodeURIComponent(key) };
  } catch {
    return { registry, key };
  }
}

export async function registryMetadata(props: RegistryProps) {
  const { registry, key } = await addressed(props);
  const summaries = await visibleRegistries().catch(() => []);
  return { title: key ?? summaries.find(({ name }) => name === registry)?.title ?? "Registry" };
}

/** A whole registry, or with `key` one entry of it. */
export async function renderRegistry(props: RegistryProps) {
  const { registry, key } = await addressed(props);
  const query = await firstParams(props.searchParams);
  const layer = { registry, owner: query.owner };

  return signedInPage(
    withQuery(registryLink({ registry }, key), query),
    async (caller, queries) => {
      if (!hasRole(caller, "viewer"))
        return mayRead(caller, layer) ? redirect("/preferences") : forbidden();

      if (
        (await visibleRegistries()).some(({ name, kind }) => name === registry && kind === "code")
      ) {
        const listing = await serverApi.codeRegistry(registry);
        const entry = listing.entries.find(
          (each) => key && [each.key, ...each.aliases].includes(key),
        );
        if (key !== undefined && !entry) notFound();
        return <CodeRegistryPage registry={listing} entry={entry} />;
      }

      const [{ entries }] = await Promise.all([
        queries.fetchQuery(serverQueries.registry(registry)),
        queries.fetchQuery(serverQueries.values(layer)),
      ]);
      if (key !== undefined && !entries.some((entry) => entry.key === key)) notFound();
      if (key !== undefined) {
        await queries.fetchQuery(serverQueries.inspection(layer, key));
        await queries.fetchInfiniteQuery(serverQueries.history(entryHistory(layer, key)));
      }
      const owner =
        layer.owner === undefined ? undefined : await serverApi.owner(registry, layer.owner);
      return <RegistryPage caller={caller} name={registry} owner={owner} entryKey={key} />;
    },
  );
}
