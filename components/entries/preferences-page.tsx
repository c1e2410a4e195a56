"use client";

import { ArrowLeft } from "lucide-react";
import type { Caller } from "@/lib/shared/protocol/caller.ts";
import { PREFERENCES, type RegistryPart } from "@/lib/shared/protocol/values.ts";
import { useTranslator } from "../provider/language.tsx";
import { InLanguage } from "../ui/in-language.tsx";
import { PageLayout } from "../ui/page-layout.tsx";
import { ListEditor } from "./list-editor.tsx";
import { useRegistry } from "./use-registry.ts";

interface PreferencesPageProps {
  caller: Caller;
  /** Where a preference link leads back to, if its owner followed it while signed in. */
  returnTo: string | undefined;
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

function Preferences({ caller, part, returnTo }: PreferencesPageProps) {
  const t = useTranslator();
  const registry = useRegistry(PREFERENCES, part);
  const back = returnTo && (
    <a href={returnTo} className="link inline-flex min-h-6 items-center gap-1.5">
      <ArrowLeft aria-hidden className="size-4 rtl:-scale-x-100" />
      {t("nav.backTo", { host: new URL(returnTo).host })}
    </a>
  );
  return (
    <PageLayout title={t("preferences")} description={t("preferences.about")} actions={back}>
      <ListEditor memberView caller={caller} registry={registry} owner={caller.id} />
    </PageLayout>
  );
}
