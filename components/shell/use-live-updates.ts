import { type Query, type QueryKey, useQueryClient } from "@tanstack/react-query";
import { useEffect } from "react";
import { followChanges } from "@/lib/pages/live-updates.ts";
import type { ChangeNotification } from "@/lib/protocol/changes.ts";
import { ACCOUNTS, TOKENS } from "@/lib/protocol/changes.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";

const GATHER_MS = 60;
/** Lets the page take input before it reads everything again. */
const START_MS = 400;

function affects(change: ChangeNotification, [kind, registry, owner]: QueryKey): boolean {
  if (change === "anything" || kind === "history" || kind === "overview") return true;
  if (kind === "accounts" || kind === "tokens")
    return change.registry === ACCOUNTS || change.registry === TOKENS;
  if (registry !== change.registry) return false;
  return (
    kind === "inspection" ||
    (kind === "values" && (change.owner === undefined || change.owner === owner))
  );
}

/** Keeps what is on the page in step with changes made anywhere else. */
export function useLiveUpdates(account: string): void {
  const { api } = useDialboard();
  const client = useQueryClient();

  useEffect(() => {
    const stop = new AbortController();
    // For each query that is being read again, whether news has come since that read began.
    const isBehind = new Map<Query, boolean>();

    // One read at a time: under a stream of changes, restarted reads would never finish.
    async function catchUp(query: Query) {
      do {
        await new Promise((resolve) => setTimeout(resolve, GATHER_MS));
        isBehind.set(query, false);
        await client.invalidateQueries({ predicate: (each) => each === query });
      } while (isBehind.get(query) && !stop.signal.aborted);
      isBehind.delete(query);
    }
    function onChange(change: ChangeNotification) {
      const predicate = ({ queryKey }: Query) => affects(change, queryKey);
      for (const query of client.getQueryCache().findAll({ predicate })) {
        if (!isBehind.has(query)) catchUp(query);
        isBehind.set(query, true);
      }
    }

    const start = setTimeout(() => {
      followChanges(api.urls.events, account, onChange, stop.signal);
      // Something may have changed between the server's rendering and now.
      onChange("anything");
    }, START_MS);
    return () => {
      clearTimeout(start);
      stop.abort();
    };
  }, [api, account, client]);
}
