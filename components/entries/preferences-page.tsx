"use client";

import { useSuspenseQuery } from "@tanstack/react-query";
import type { Caller } from "@/lib/protocol/replies.ts";
import { PREFERENCES } from "@/lib/protocol/values.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { PageLayout } from "../ui/page-layout.tsx";
import { Editor } from "./editor.tsx";

export function PreferencesPage({ caller }: { caller: Caller }) {
  const { queries } = useDialboard();
  const { data: registry } = useSuspenseQuery(queries.registry(PREFERENCES));
  return (
    <PageLayout title="Preferences" description="These apply only to you.">
      <Editor
        memberView
        {...{ caller, registry }}
        layer={{ registry: PREFERENCES, owner: caller.id }}
      />
    </PageLayout>
  );
}
