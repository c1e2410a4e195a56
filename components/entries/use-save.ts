import { useMutation, useQueryClient } from "@tanstack/react-query";
import { type Draft, toChange } from "@/lib/drafts/draft.ts";

import { DialboardError } from "@/lib/errors/dialboard-error.ts";
import { refusal } from "@/lib/errors/refusal.ts";

import { useDialboard } from "../provider/dialboard-provider.tsx";
import { useEditor } from "./editor-context.ts";

/** Commits the editor's drafts as one change set. The result has the entries that were saved. */
export function useSave() {
  const { layer, onlyKey, store } = useEditor();
  const { api, queries } = useDialboard();
  const client = useQueryClient();
  const { queryKey } = queries.values(layer, onlyKey);

  return useMutation({
    async mutationFn(reason: string | undefined) {
      const sent = store.drafts();
      refuseUnparsed(sent);
      const changes = [...sent].map(([key, draft]) => toChange(key, draft));
      const values = await api.save(layer, changes, reason);
      // Avoids a race: a fetch that began before the save could restore the old values.
      await client.cancelQueries({ queryKey });
      client.setQueryData(queryKey, (old) => ({ ...old, ...values }));
      store.saved(sent, values);
      // Refetches the cancelled query, and every query that depends on the values.
      client.invalidateQueries();
      return Object.fromEntries(Object.entries(values).filter(([key]) => sent.has(key)));
    },
    async onError(error) {
      if (!(error instanceof DialboardError)) return;
      // With the newer values loaded, each entry shows its own conflict.
      if (error.code === "conflict") {
        await client.refetchQueries({ queryKey });
        // An earlier attempt may have been saved even though its reply was lost.
        store.dropStored(client.getQueryData(queryKey) ?? {});
      }
      store.refuse(error.code === "conflict" ? [] : error.issues);
    },
  });
}

function refuseUnparsed(drafts: ReadonlyMap<string, Draft>): void {
  const issues = [...drafts].flatMap(([key, { unparsed }]) =>
    unparsed.map(({ text: _, ...issue }) => ({ key, ...issue })),
  );
  if (issues.length > 0) throw refusal("invalid", issues);
}
