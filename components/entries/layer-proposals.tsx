import { useInfiniteQuery } from "@tanstack/react-query";
import { createContext, type ReactNode, useContext, useEffect, useMemo } from "react";
import { own } from "@/lib/shared/json/json.ts";
import type { Proposal } from "@/lib/shared/protocol/proposal-replies.ts";
import type { Values } from "@/lib/shared/protocol/values.ts";
import { useHasProposals } from "../proposals/use-has-proposals.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { useLatest } from "../ui/use-latest.ts";
import { useEditor } from "./editor-context.ts";

const NONE: Proposal[] = [];

const ProposalsContext = createContext({ proposals: NONE, reopen(_: Proposal) {} });

export const useLayerProposals = () => useContext(ProposalsContext);

/** Provides the current proposals for the editor's layer. With `?reopen=ID`, it turns that proposal into drafts. */
export function LayerProposals({ values, children }: { values: Values; children: ReactNode }) {
  const { api, queries, router } = useDialboard();
  const { caller, store, layer } = useEditor();
  const list = useInfiniteQuery({
    ...queries.proposals({ status: "current", layer }),
    enabled: useHasProposals(caller),
  });
  const { data, hasNextPage, isFetching, isError, fetchNextPage } = list;
  useEffect(() => {
    if (hasNextPage && !isFetching && !isError) fetchNextPage();
  }, [hasNextPage, isFetching, isError, fetchNextPage]);

  const reopen = useLatest(({ registry, owner, group, changes }: Proposal) => {
    if (registry !== layer.registry || owner !== layer.owner || group !== layer.group) return;
    for (const { key, action, after } of changes) {
      const current = own(values, key);
      if (current && action === "reset" && current.stored !== undefined) store.reset(key, current);
      if (current && action === "set" && after !== undefined) store.propose(key, current, after);
    }
  });
  useEffect(() => {
    const url = new URL(location.href);
    const id = url.searchParams.get("reopen");
    if (!router || id === null) return;
    url.searchParams.delete("reopen");
    router.setUrl(url.pathname + url.search, "replaceState");
    api.proposal(id).then(reopen, () => {});
  }, [api, router, reopen]);

  const proposals = useMemo(() => {
    const all = data?.pages.flatMap((page) => page.proposals);
    return all?.length ? all : NONE;
  }, [data]);
  const context = useMemo(() => ({ proposals, reopen }), [proposals, reopen]);
  return <ProposalsContext.Provider value={context}>{children}</ProposalsContext.Provider>;
}
