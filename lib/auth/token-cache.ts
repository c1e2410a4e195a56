import { LRUCache } from "lru-cache";
import type { MaybeAsync } from "../async/maybe-async.ts";
import type { Caller } from "../protocol/roles.ts";
import type { State } from "../store/rows/state-row.ts";
import type { Database } from "../store/tables.ts";
import { callerFor, requireToken } from "./tokens.ts";

interface KnownToken {
  id: string;
  caller: Caller;
}

export type KnownTokens = ReturnType<typeof createKnownTokens>;

/** Looks a token up only once, until it expires or anybody's access changes. */
export function createKnownTokens(db: Database) {
  const known = new LRUCache<string, KnownToken & { accessVersion: number; until: number }>({
    max: 10_000,
  });
  return (token: string, { accessVersion }: State): MaybeAsync<KnownToken> => {
    const kept = known.get(token);
    if (kept?.accessVersion === accessVersion && Date.now() < kept.until) return kept;
    return requireToken(db, token).then((stored) => {
      const { id, expiresAt } = stored.info;
      const until = expiresAt === null ? Infinity : Date.parse(expiresAt);
      const found = { id, caller: callerFor(stored), accessVersion, until };
      known.set(token, found);
      return found;
    });
  };
}
