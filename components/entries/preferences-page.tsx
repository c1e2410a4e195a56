"use client";

import type { Caller } from "@/lib/protocol/replies.ts";
import { PREFERENCES, type RegistryPart } from "@/lib/protocol/values.ts";
import { PageLayout } from "../ui/page-layout.tsx";
import { ListEditor } from "./list-editor.tsx";
import { useRegistry } from "./use-registry.ts";

interface PreferencesPageProps {
  caller: Caller;
  /** The entries whose schemas came with the page, if not all did. */
  part: RegistryPart | undefined;
}

export function PreferencesPage({ caller, part }: PreferencesPageProps) {
  const registry = useRegistry(PREFERENCES, part);
  return (
    <PageLayout title="Preferences" description="These apply only to you.">
      <ListEditor memberView {...{ caller, registry }} owner={caller.id} />
    </PageLayout>
  );
}
