"use client";

import type { ComponentProps } from "react";
import type { Caller } from "@/lib/shared/protocol/caller.ts";
import type { OwnerInfo } from "@/lib/shared/protocol/page-replies.ts";
import { hasRole } from "@/lib/shared/protocol/roles.ts";
import type { LayerAddress, RegistryPart } from "@/lib/shared/protocol/values.ts";
import { GroupBar } from "../groups/group-bar.tsx";
import { useReadLaterGroup } from "../groups/use-read-later-group.ts";
import { CodeRegistryPage } from "../inspector/code-registry-page.tsx";
import { ProblemList } from "../problems/problem-list.tsx";
import { PageLayout } from "../ui/page-layout.tsx";
import { EntryPage } from "./entry-page.tsx";
import { EraseOwnerButton } from "./erase-owner-button.tsx";
import { LayerPicker } from "./layer-picker.tsx";
import { ListEditor } from "./list-editor.tsx";
import { useRegistry } from "./use-registry.ts";

interface SettingsRegistryProps {
  caller: Caller;
  layer: LayerAddress;
  owner: OwnerInfo | undefined;
  /** The entries whose schemas came with the page, if not all did. */
  part: RegistryPart | undefined;
}

type RegistryPageProps =
  | ({ kind: "settings"; entryKey: string | undefined } & SettingsRegistryProps)
  | ({ kind: "code" } & ComponentProps<typeof CodeRegistryPage>);

/** A whole registry of either kind, or one entry of it. */
export function RegistryPage(props: RegistryPageProps) {
  if (props.kind === "code") return <CodeRegistryPage {...props} />;
  const { layer, entryKey } = props;
  if (entryKey !== undefined) return <EntryPage {...props} entryKey={entryKey} />;
  return <SettingsRegistryPage key={layer.registry} {...props} />;
}

function SettingsRegistryPage({ caller, layer, owner, part }: SettingsRegistryProps) {
  const { registry: name, group } = layer;
  const registry = useRegistry(name, part);
  useReadLaterGroup(layer);
  return (
    <PageLayout
      title={registry.title}
      description={registry.description}
      actions={
        registry.owner !== undefined && (
          <div className="flex items-center gap-2 max-sm:w-full">
            {owner && hasRole(caller, "admin") && (
              <EraseOwnerButton registry={name} owner={owner} />
            )}
            <LayerPicker caller={caller} layer={layer} owner={owner} kind={registry.owner} />
          </div>
        )
      }
    >
      {registry.problems.length > 0 && (
        <div className="mb-3">
          <ProblemList problems={registry.problems} />
        </div>
      )}
      <GroupBar caller={caller} layer={layer} owner={owner} />
      <ListEditor
        key={JSON.stringify(layer)}
        caller={caller}
        registry={registry}
        group={group}
        owner={owner?.id}
      />
    </PageLayout>
  );
}
