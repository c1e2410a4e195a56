import { useSuspenseQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { useEffect, useMemo, useRef, useState } from "react";
import { DraftStore } from "@/lib/drafts/draft-store.ts";
import { own } from "@/lib/json/json.ts";
import type { Caller, EntryInfo, RegistryDetail } from "@/lib/protocol/replies.ts";
import { mayWrite } from "@/lib/protocol/roles.ts";
import type { LayerAddress } from "@/lib/protocol/values.ts";
import { hasBranches, waitForValidator } from "../forms/use-checker.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { DisabledUntilHydrated } from "../ui/disabled-until-hydrated.tsx";
import { useLeaveGuard } from "../ui/leave-guard.tsx";
import { Notice } from "../ui/notice.tsx";
import { EditorContext } from "./editor-context.ts";
import { EntryBrowser } from "./entry-browser.tsx";
import { EntryRow } from "./entry-row.tsx";
import { SaveBar } from "./save-bar.tsx";

interface EditorProps {
  caller: Caller;
  registry: RegistryDetail;
  layer: LayerAddress;
  only?: EntryInfo | undefined;
  memberView?: boolean;
  /** Rendered below the entry when `only` is set. */
  children?: ReactNode;
}

/** The entries of one layer, with their drafts. Give it a new React key when the layer changes. */
export function Editor({
  caller,
  registry,
  layer: { owner },
  only,
  memberView = false,
  children,
}: EditorProps) {
  const { queries } = useDialboard();
  const [store] = useState(() => new DraftStore());
  const layer = useMemo(() => ({ registry: registry.name, owner }), [registry.name, owner]);
  const canWrite = mayWrite(caller, layer);
  const canLock = canWrite && owner === undefined && registry.owner !== undefined;
  const context = useMemo(
    () => ({ store, layer, canWrite, canLock, memberView }),
    [store, layer, canWrite, canLock, memberView],
  );
  const { data: values, error } = useSuspenseQuery(queries.values(layer));
  const lastFocused = useRef<HTMLElement>(undefined);
  const [pinned, setPinned] = useState<readonly string[]>([]);

  const { protect } = useLeaveGuard();
  useEffect(
    () => protect({ any: () => store.drafts().size > 0, discard: () => store.discardAll() }),
    [protect, store],
  );

  if (useMemo(() => registry.entries.some(hasBranches), [registry])) waitForValidator();

  const current = only && own(values, only.key);
  return (
    <EditorContext value={context}>
      {error && (
        <Notice tone="warn" role="status" className="mb-3">
          These values may be out of date. {error.message} They are read again as soon as possible.
        </Notice>
      )}
      {/* biome-ignore lint/a11y/noStaticElementInteractions: it only records the last focus. */}
      <div
        className="flex-1 pb-10"
        onFocus={({ target }) => {
          if (target.closest("[data-entry]")) lastFocused.current = target;
        }}
      >
        {only && current ? (
          <div className="border-t pt-2">
            <DisabledUntilHydrated>
              <EntryRow isEntryPage entry={only} current={current} />
              {children}
            </DisabledUntilHydrated>
          </div>
        ) : (
          <EntryBrowser {...{ registry, values, pinned }} onFilterChange={() => setPinned([])} />
        )}
      </div>
      <SaveBar
        {...{ values, lastFocused }}
        entries={only ? [only] : registry.entries}
        backupName={JSON.stringify([caller.id, layer, only?.key])}
        onHiddenErrors={(keys) => setPinned((old) => [...old, ...keys])}
      />
    </EditorContext>
  );
}
