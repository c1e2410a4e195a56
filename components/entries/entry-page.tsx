import { useSuspenseQuery } from "@tanstack/react-query";
import { registryLink } from "@/lib/browser/pages/page-urls.ts";
import { own } from "@/lib/shared/json/json.ts";
import type { Caller } from "@/lib/shared/protocol/caller.ts";
import type { OwnerInfo } from "@/lib/shared/protocol/page-replies.ts";
import type { LayerAddress } from "@/lib/shared/protocol/values.ts";
import { formatOrigin } from "@/lib/shared/text/format-text.ts";
import { useReadLaterGroup } from "../groups/use-read-later-group.ts";
import { SettingDetails } from "../inspector/setting-details.tsx";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { DisabledUntilHydrated } from "../ui/disabled-until-hydrated.tsx";
import { PageLayout } from "../ui/page-layout.tsx";
import { Editor } from "./editor.tsx";
import { EntryRow } from "./entry-row.tsx";
import { LayerPicker } from "./layer-picker.tsx";
import { ProtectDrafts } from "./protect-drafts.tsx";

interface EntryPageProps {
  caller: Caller;
  layer: LayerAddress;
  owner: OwnerInfo | undefined;
  entryKey: string;
}

/** One entry of a settings registry, with its layers and its history. */
export function EntryPage({ caller, layer, owner, entryKey }: EntryPageProps) {
  const { queries } = useDialboard();
  const name = layer.registry;
  const { data: registry } = useSuspenseQuery(queries.registry(name, { keys: [entryKey] }));
  const { data: values, error } = useSuspenseQuery(queries.values(layer, entryKey));
  useReadLaterGroup(layer);
  const { entries } = registry;
  const current = own(values, entryKey);
  const [entry] = entries;
  if (!entry || !current) return null;
  return (
    <PageLayout
      title={entry.title}
      description={entry.file && `Declared in ${formatOrigin(entry)}`}
      back={{ to: registryLink(layer), label: registry.title }}
      actions={
        registry.owner !== undefined && (
          <LayerPicker caller={caller} layer={layer} owner={owner} kind={registry.owner} />
        )
      }
    >
      <Editor
        key={JSON.stringify([layer, entryKey])}
        caller={caller}
        registry={registry}
        entries={entries}
        values={values}
        error={error}
        owner={layer.owner}
        group={layer.group}
        onlyKey={entryKey}
      >
        <ProtectDrafts />
        <div className="border-t pt-2">
          <DisabledUntilHydrated>
            <EntryRow isEntryPage entry={entry} current={current} />
            <SettingDetails caller={caller} layer={layer} entry={entry} />
          </DisabledUntilHydrated>
        </div>
      </Editor>
    </PageLayout>
  );
}
