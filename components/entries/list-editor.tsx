import { useSuspenseQuery } from "@tanstack/react-query";
import { useState } from "react";
import type { Caller } from "@/lib/protocol/replies.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { Editor } from "./editor.tsx";
import { EntryBrowser } from "./entry-browser.tsx";
import { ProtectDrafts } from "./protect-drafts.tsx";
import type { PartlyLoadedRegistry } from "./use-registry.ts";

interface ListEditorProps {
  caller: Caller;
  registry: PartlyLoadedRegistry;
  owner: string | undefined;
  memberView?: boolean;
}

/** All entries of one layer, with search and sections. */
export function ListEditor(props: ListEditorProps) {
  const { registry, owner } = props;
  const { queries } = useDialboard();
  const { data: values, error } = useSuspenseQuery(
    queries.values({ registry: registry.name, owner }),
  );
  const [pinned, setPinned] = useState<readonly string[]>([]);
  return (
    <Editor
      {...props}
      {...{ values, error }}
      entries={registry.entries}
      onHiddenErrors={(keys) => setPinned((old) => [...old, ...keys])}
    >
      <ProtectDrafts />
      <EntryBrowser {...{ registry, values, pinned }} onFilterChange={() => setPinned([])} />
    </Editor>
  );
}
