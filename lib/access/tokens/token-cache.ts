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

const isCurrent = ({ grants }: Caller, then: StateRow, now: StateRow) =>
  then.accessVersion === now.accessVersion && (!grants || then.groupsVersion === now.groupsVersion);

export type TokenCache = ReturnType<typeof createTokenCache>;

/** Caches each token lookup until the token expires, anyone's access changes, or a group that it may have a grant for does. */
export function createTokenCache(
  db: Database,
  groupsAround: GroupsAround,
  by: "text" | "id" = "text",
) {
  const cache = new LRUCache<string, CachedToken & { state: StateRow; until: number }>({
    max: 10_000,
  });
  return (token: string, state: StateRow): MaybeAsync<CachedToken> => {
    const cached = cache.get(token);
    if (cached && Date.now() < cached.until && isCurrent(cached.caller, cached.state, state))
      return cached;
    return requireToken(db, token, by).then(async (stored) => {
      const { id, expiresAt } = stored.info;
      const until = expiresAt === null ? Infinity : Date.parse(expiresAt);
      const found = { id, caller: await callerFor(stored, groupsAround), state, until };
      // What two lists of grants have in common changes when somebody moves.
      if (!(stored.info.grants && stored.account?.grants)) cache.set(token, found);
      return found;
    });
  };
}
