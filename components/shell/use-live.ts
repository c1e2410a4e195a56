import { type QueryKey, useQueryClient } from "@tanstack/react-query";
import { useEffect } from "react";
import { followChanges, type News } from "@/lib/client/live.ts";
import { ACCOUNTS, TOKENS } from "@/lib/model/history.ts";

const GATHER_MS = 60;
/** Lets the page take input before it reads everything again. */
const START_MS = 400;

function concerns(news: News, [kind, registry, owner]: QueryKey): boolean {
  if (news === "anything" || kind === "history" || kind === "overview") return true;
  if (kind === "accounts" || kind === "tokens")
    return news.registry === ACCOUNTS || news.registry === TOKENS;
  if (registry !== news.registry) return false;
  return (
    kind === "inspection" ||
    (kind === "values" && (news.owner === undefined || news.owner === owner))
  );
}

/** Keeps what is on the page in step with changes made anywhere else. */
export function useLive(account: string): void {
  const client = useQueryClient();

  useEffect(() => {
    const stop = new AbortController();
    let gathered: News[] = [];
    let busy = false;

    // One round at a time: under a stream of changes, restarted reads would never finish.
    async function catchUp() {
      busy = true;
      while (gathered.length > 0 && !stop.signal.aborted) {
        await new Promise((resolve) => setTimeout(resolve, GATHER_MS));
        const batch = gathered;
        gathered = [];
        await client.invalidateQueries({
          predicate: ({ queryKey }) => batch.some((news) => concerns(news, queryKey)),
        });
      }
      busy = false;
    }
    function onNews(news: News) {
      gathered.push(news);
      if (!busy) catchUp();
    }

    const start = setTimeout(() => {
      followChanges(account, onNews, stop.signal);
      // Something may have changed between the server's rendering and now.
      onNews("anything");
    }, START_MS);
    return () => {
      clearTimeout(start);
      stop.abort();
    };
  }, [account, client]);
}
