"use client";

import { useSuspenseQuery } from "@tanstack/react-query";
import type { ComponentProps } from "react";
import { registryLink } from "@/lib/pages/page-urls.ts";
import type { OwnerInfo } from "@/lib/protocol/page-replies.ts";
import type { Caller } from "@/lib/protocol/replies.ts";
import { hasRole } from "@/lib/protocol/roles.ts";
import { formatOrigin } from "@/lib/text/format-text.ts";
import { CodeRegistryPage } from "../inspector/code-registry-page.tsx";
import { SettingDetails } from "../inspector/setting-details.tsx";
import { ProblemList } from "../problems/problem-list.tsx";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { PageLayout } from "../ui/page-layout.tsx";
import { Editor } from "./editor.tsx";
import { EraseOwnerButton } from "./erase-owner-button.tsx";
import { OwnerPicker } from "./owner-picker.tsx";

interface SettingsRegistryProps {
  caller: Caller;
  name: string;
  owner: OwnerInfo | undefined;
  /** If set, the page shows only this entry. */
  entryKey: string | undefined;
}

type RegistryPageProps =
  | ({ kind: "settings" } & SettingsRegistryProps)
  | ({ kind: "code" } & ComponentProps<typeof CodeRegistryPage>);

/** A whole registry of either kind, or one entry of it. */
export function RegistryPage(props: RegistryPageProps) {
  return props.kind === "code" ? (
    <CodeRegistryPage {...props} />
  ) : (
    <SettingsRegistryPage {...props} />
  );
}

function SettingsRegistryPage({ caller, name, owner, entryKey }: SettingsRegistryProps) {
  const { queries } = useDialboard();
  const { data: registry } = useSuspenseQuery(queries.registry(name));
  const layer = { registry: name, owner: owner?.id };
  const entry = registry.entries.find(({ key }) => key === entryKey);
  return (
    <PageLayout
      title={entry?.title ?? registry.title}
      description={entry ? `Declared in ${formatOrigin(entry)}` : registry.description}
      back={entry && { to: registryLink(layer), label: registry.title }}
      actions={
        registry.owner !== undefined && (
          <div className="flex items-center gap-2 max-sm:w-full">
            {owner && !entry && hasRole(caller, "admin") && (
              <EraseOwnerButton registry={name} owner={owner} />
            )}
            <OwnerPicker registry={name} kind={registry.owner} owner={owner} />
          </div>
        )
      }
    >
      {!entry && registry.problems.length > 0 && (
        <div className="mb-3">
          <ProblemList problems={registry.problems} />
        </div>
      )}
      <Editor key={JSON.stringify([layer, entryKey])} {...{ caller, registry, layer }} only={entry}>
        {entry && <SettingDetails {...{ caller, layer, entry }} />}
      </Editor>
    </PageLayout>
  );
}
