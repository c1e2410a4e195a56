import { LRUCache } from "lru-cache";
import type { MaybeAsync } from "../../shared/async/maybe-async.ts";
import type { Caller } from "../../shared/protocol/caller.ts";
import type { StateRow } from "../../store/rows/state-row.ts";
import type { Database } from "../../store/tables.ts";
import type { GroupsAround } from "./common-grants.ts";
import { callerFor, requireToken } from "./tokens.ts";

interface CachedToken {
  id: string;
  caller: Caller;
}

export type TokenCache = ReturnType<typeof createTokenCache>;

/** Caches each token lookup until the token expires or anyone's access changes. */
export function createTokenCache(
  db: Database,
  groupsAround: GroupsAround,
  by: "text" | "id" = "text",
) {
  const cache = new LRUCache<string, CachedToken & { accessVersion: number; until: number }>({
    max: 10_000,
  });
  return (token: string, { accessVersion }: StateRow): MaybeAsync<CachedToken> => {
    const cached = cache.get(token);
    if (cached?.accessVersion === accessVersion && Date.now() < cached.until) return cached;
    return requireToken(db, token, by).then(async (stored) => {
      const { id, expiresAt } = stored.info;
      const until = expiresAt === null ? Infinity : Date.parse(expiresAt);
      const found = { id, caller: await callerFor(stored, groupsAround), accessVersion, until };
      // What two lists of grants have in common changes when somebody moves.
      if (!(stored.info.grants && stored.account?.grants)) cache.set(token, found);
      return found;
    });
  };
}
