import { useSuspenseQuery } from "@tanstack/react-query";
import { useMemo, useState } from "react";
import type { Caller } from "@/lib/shared/protocol/caller.ts";
import type { LayerHolder } from "@/lib/shared/protocol/values.ts";
import { isInSection } from "@/lib/shared/protocol/values.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { Editor } from "./editor.tsx";
import { EntryBrowser } from "./entry-browser.tsx";
import { ProtectDrafts } from "./protect-drafts.tsx";
import type { PartlyLoadedRegistry } from "./use-registry.ts";

interface ListEditorProps extends LayerHolder {
  caller: Caller;
  registry: PartlyLoadedRegistry;
  memberView?: boolean;
}

/** All entries of one layer, with search and sections. */
export function ListEditor(props: ListEditorProps) {
  const { caller, registry: whole, owner, group } = props;
  const { queries } = useDialboard();
  const { data: values, error } = useSuspenseQuery(
    queries.values({ registry: whole.name, owner, group }),
  );
  // Grants may cover different sections in different layers.
  const registry = useMemo(() => {
    if (!caller.grants) return whole;
    const entries = whole.entries.filter(({ key }) => Object.hasOwn(values, key));
    const sections = whole.sections.filter((section) =>
      entries.some(({ key }) => isInSection(key, section.key)),
    );
    return { ...whole, entries, sections };
  }, [caller, whole, values]);
  const [pinned, setPinned] = useState<readonly string[]>([]);
  return (
    <Editor
      {...props}
      values={values}
      error={error}
      entries={registry.entries}
      onHiddenErrors={(keys) => setPinned((old) => [...old, ...keys])}
    >
      <ProtectDrafts />
      <EntryBrowser
        registry={registry}
        values={values}
        pinned={pinned}
        onFilterChange={() => setPinned([])}
      />
    </Editor>
  );
}
