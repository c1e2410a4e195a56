import { type ReactNode, useCallback, useMemo, useRef, useState } from "react";
import { DraftStore } from "@/lib/browser/drafts/draft-store.ts";
import { describeError } from "@/lib/shared/errors/describe-error.ts";
import type { Caller } from "@/lib/shared/protocol/caller.ts";
import { isStaff, may } from "@/lib/shared/protocol/grants.ts";
import type { RegistrySummary } from "@/lib/shared/protocol/replies.ts";
import type { LayerHolder, Values } from "@/lib/shared/protocol/values.ts";
import { hasBranches, waitForValidator } from "../forms/use-checker.ts";
import { useChain } from "../groups/use-chain.ts";
import { isGroupGone, useMeantGroup } from "../groups/use-meant-group.ts";
import { useTranslator } from "../provider/language.tsx";
import { Notice } from "../ui/notice.tsx";
import { EditorContext, type EditorState, type PartlyLoadedEntry } from "./editor-context.ts";
import { LayerProposals } from "./layer-proposals.tsx";
import { SaveBar } from "./save-bar.tsx";
import type { SaveFlowOptions } from "./use-save-flow.ts";

interface EditorProps extends Pick<SaveFlowOptions, "onHiddenErrors" | "onSaved">, LayerHolder {
  caller: Caller;
  registry: RegistrySummary;
  /** The entries that can be edited here. */
  entries: PartlyLoadedEntry[];
  values: Values;
  /** Why the values could not be read again. */
  error: Error | null;
  onlyKey?: string | undefined;
  memberView?: boolean | undefined;
  /** For a form in a host's page: a name that tells its drafts from those of other forms. */
  embeddedAs?: string;
  /** The rows. */
  children: ReactNode;
}

/** The drafts of one layer, and their save bar. Give it a new React key when the layer changes. */
export function Editor(props: EditorProps) {
  const { caller, registry, owner, group, memberView } = props;
  const layer = useMemo(
    () => ({ registry: registry.name, owner, group }),
    [registry.name, owner, group],
  );
  const chain = useChain(layer, !memberView && isStaff(caller));
  useMeantGroup(layer, chain.since);
  // A later group with the same id is another layer.
  return <LayerEditor key={chain.since} {...props} layer={layer} chain={chain} />;
}

type LayerEditorProps = EditorProps & Pick<EditorState, "layer" | "chain">;

function LayerEditor({
  caller,
  registry,
  layer,
  chain,
  error,
  children,
  ...props
}: LayerEditorProps) {
  const t = useTranslator();
  const { onlyKey, memberView = false, embeddedAs, ...saving } = props;

  const [store] = useState(() => new DraftStore());
  const root = useRef<HTMLDivElement>(null);
  const lastFocused = useRef<HTMLElement>(undefined);
  const mayChange = useCallback(
    (key: string) =>
      may(caller, "change", { ...layer, groups: chain.groups.map(({ id }) => id) }, key),
    [caller, layer, chain],
  );
  const isInherited = layer.owner === undefined && registry.owner !== undefined;
  const isEmbedded = embeddedAs !== undefined;
  const context = useMemo(
    () => ({
      caller,
      store,
      layer,
      onlyKey,
      chain,
      mayChange,
      isInherited,
      memberView,
      isEmbedded,
      root,
    }),
    [caller, store, layer, onlyKey, chain, mayChange, isInherited, memberView, isEmbedded],
  );
  if (useMemo(() => props.entries.some(hasBranches), [props.entries])) waitForValidator();

  return (
    <EditorContext.Provider value={context}>
      <div ref={root} tabIndex={-1} className="flex flex-1 flex-col">
        {error && (
          <Notice tone="warn" role="status" className="mb-3">
            {isGroupGone(error)
              ? t("error.group_replaced")
              : t("list.outdated", { reason: describeError(error, t) })}
          </Notice>
        )}
        {/* biome-ignore lint/a11y/noStaticElementInteractions: it only records the last focus. */}
        <div
          className={isEmbedded ? undefined : "flex-1 pb-10"}
          onFocus={({ target }) => {
            if (target.closest("[data-entry]")) lastFocused.current = target;
          }}
        >
          <LayerProposals values={props.values}>{children}</LayerProposals>
        </div>
        <SaveBar
          {...saving}
          lastFocused={lastFocused}
          backupName={JSON.stringify([caller.id, layer, embeddedAs ?? onlyKey])}
        />
      </div>
    </EditorContext.Provider>
  );
}
