import { useMutation, useQueryClient } from "@tanstack/react-query";
import { type Draft, toChange } from "@/lib/browser/drafts/draft.ts";
import type { ProposalOptions } from "@/lib/browser/pages/api-client.ts";
import { DialboardError } from "@/lib/shared/errors/dialboard-error.ts";
import { refusal } from "@/lib/shared/errors/refusal.ts";
import type { Proposal } from "@/lib/shared/protocol/proposal-replies.ts";
import type { Values } from "@/lib/shared/protocol/values.ts";
import { noteProposals } from "../proposals/use-has-proposals.ts";

import { useDialboard } from "../provider/dialboard-provider.tsx";
import { useEditor } from "./editor-context.ts";

export interface SaveRequest extends ProposalOptions {
  propose: boolean;
}

/** Commits the editor's drafts as one change set, or proposes them. `saved` has the entries that were saved. */
export function useSave() {
  const { layer, onlyKey, store } = useEditor();
  const { api, queries } = useDialboard();
  const client = useQueryClient();
  const { queryKey } = queries.values(layer, onlyKey);

  return useMutation({
    async mutationFn({
      propose,
      ...options
    }: SaveRequest): Promise<{ saved?: Values; proposal?: Proposal }> {
      const sent = store.drafts();
      refuseUnparsed(sent);
      const changes = [...sent].map(([key, draft]) => toChange(key, draft));
      const proposal = propose ? await api.propose(layer, changes, options) : undefined;
      if (proposal) noteProposals(client);
      if (proposal && proposal.status !== "applied") {
        if (proposal.status !== "failed") store.proposed(sent);
        await client.invalidateQueries({ queryKey: ["proposals"] });
        return { proposal };
      }
      const values = await (proposal
        ? api.values(layer, onlyKey)
        : api.save(layer, changes, options.reason));
      // Avoids a race: a fetch that began before the save could restore the old values.
      await client.cancelQueries({ queryKey });
      client.setQueryData(queryKey, (old) => ({ ...old, ...values }));
      store.saved(sent, values);
      // Refetches the cancelled query, and every query that depends on the values.
      client.invalidateQueries();
      return { saved: Object.fromEntries(Object.entries(values).filter(([key]) => sent.has(key))) };
    },
    async onError(error) {
      if (!(error instanceof DialboardError)) return;
      // With the newer values loaded, each entry shows its own conflict.
      if (error.code === "conflict") {
        await client.refetchQueries({ queryKey });
        // An earlier attempt may have been saved even though its reply was lost.
        store.dropStored(client.getQueryData(queryKey) ?? {});
      }
      store.refuse(
        error.code === "conflict" || error.code === "needs_approval" ? [] : error.issues,
      );
    },
  });
}

function refuseUnparsed(drafts: ReadonlyMap<string, Draft>): void {
  const issues = [...drafts].flatMap(([key, { unparsed }]) =>
    unparsed.map(({ text: _, ...issue }) => ({ key, ...issue })),
  );
  if (issues.length > 0) throw refusal("invalid", issues);
}
