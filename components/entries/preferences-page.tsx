"use client";

import type { Caller } from "@/lib/shared/protocol/caller.ts";
import { PREFERENCES, type RegistryPart } from "@/lib/shared/protocol/values.ts";
import { useTranslator } from "../provider/language.tsx";
import { InLanguage } from "../ui/in-language.tsx";
import { PageLayout } from "../ui/page-layout.tsx";
import { ListEditor } from "./list-editor.tsx";
import { useRegistry } from "./use-registry.ts";

interface PreferencesPageProps {
  caller: Caller;
  /** The entries whose schemas came with the page, if not all did. */
  part: RegistryPart | undefined;
}

export function PreferencesPage(props: PreferencesPageProps) {
  return (
    <InLanguage own>
      <Preferences {...props} />
    </InLanguage>
  );
}

function Preferences({ caller, part }: PreferencesPageProps) {
  const t = useTranslator();
  const registry = useRegistry(PREFERENCES, part);
  return (
    <PageLayout title={t("preferences")} description={t("preferences.about")}>
      <ListEditor memberView caller={caller} registry={registry} owner={caller.id} />
    </PageLayout>
  );
}
