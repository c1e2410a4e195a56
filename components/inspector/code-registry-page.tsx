"use client";

import { useMemo } from "react";
import { registryLink } from "@/lib/browser/pages/page-urls.ts";
import type { RegistryListing } from "@/lib/shared/protocol/page-replies.ts";
import type { ListedEntry } from "@/lib/shared/protocol/replies.ts";
import { PageLayout } from "../ui/page-layout.tsx";
import { useUrlState } from "../ui/use-url-state.ts";
import { EntryTable } from "./entry-table.tsx";
import { Listing } from "./listing.tsx";

export function CodeRegistryPage({
  registry,
  entry,
}: {
  registry: RegistryListing;
  entry: ListedEntry | undefined;
}) {
  const { state, change } = useUrlState({ q: "" });
  const registries = useMemo(() => [registry], [registry]);
  const { name, title, description } = registry;
  return entry ? (
    <PageLayout title={entry.title} back={{ to: registryLink({ registry: name }), label: title }}>
      <EntryTable registry={name} entries={[entry]} />
    </PageLayout>
  ) : (
    <PageLayout title={title} description={description}>
      <Listing
        hideHeadings
        registries={registries}
        query={state.q}
        onQuery={(q) => change({ q })}
      />
    </PageLayout>
  );
}
