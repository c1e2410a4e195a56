// A stored grant ends with its group. Removing a group deletes its grants, but release 8b659f4 left
// them behind. So each read of an account or a token also checks its grants against the log.

import { readGrants, unlessEmpty } from "../../shared/input/grant-input.ts";
import type { Json } from "../../shared/json/json.ts";
import { equalJson } from "../../shared/json/json.ts";
import { ACCOUNTS, TOKENS } from "../../shared/protocol/changes.ts";
import type { Grant, Role } from "../../shared/protocol/roles.ts";
import type { Database } from "../tables.ts";
import { isoTime } from "../time.ts";
import { logAccess } from "./access-log.ts";
import type { Author } from "./change-log.ts";
import type { Removal } from "./removal-rows.ts";
import { listRemovals } from "./removal-rows.ts";

/** An account's grants change, and the log says when. A token's are as old as the token. */
type GrantHolder = { grants?: readonly Grant[] | undefined } & (
  | { email: string }
  | { createdAt: string }
);

type GrantTable = "dialboard_accounts" | "dialboard_tokens";

const isSameGrant = (a: Grant, b: Grant) => equalJson(grantAsJson(a), grantAsJson(b));

const grantAsJson = (grant: Grant): Json => JSON.parse(JSON.stringify(grant));

function loggedGrants(text: string | null): readonly Grant[] {
  return text === null ? [] : (JSON.parse(text).grants ?? []);
}

async function wasGivenAfter(db: Database, holder: GrantHolder, grant: Grant, removal: Removal) {
  if (!("email" in holder)) return holder.createdAt > removal.at;
  const changes = await db
    .selectFrom("dialboard_changes")
    .select(["oldValue", "newValue"])
    .where("key", "=", holder.email)
    .where("registry", "=", ACCOUNTS)
    .where("changeSet", ">", removal.changeSet)
    .execute();
  const hasGrant = (text: string | null) =>
    loggedGrants(text).some((each) => isSameGrant(each, grant));
  return changes.some(({ oldValue, newValue }) => hasGrant(newValue) && !hasGrant(oldValue));
}

/** The holders, without the grants whose groups have been removed since they were given. */
export async function withoutEndedGrants<Holder extends GrantHolder>(
  db: Database,
  holders: readonly Holder[],
): Promise<Holder[]> {
  const all = holders.flatMap(({ grants }) => grants ?? []);
  const lastRemovals = new Map<string, Removal>();
  for (const registry of new Set(all.map((grant) => grant.registry))) {
    const ids = all.flatMap((grant) => (grant.registry === registry ? (grant.group ?? []) : []));
    for (const removal of await listRemovals(db, { registry, ids: [...new Set(ids)] }))
      lastRemovals.set(`${registry}/${removal.id}`, removal);
  }
  if (lastRemovals.size === 0) return [...holders];

  const result: Holder[] = [];
  for (const holder of holders) {
    const kept: Grant[] = [];
    for (const grant of holder.grants ?? []) {
      const removal = lastRemovals.get(`${grant.registry}/${grant.group ?? ""}`);
      if (!removal || (await wasGivenAfter(db, holder, grant, removal))) kept.push(grant);
    }
    result.push({ ...holder, grants: unlessEmpty(kept) });
  }
  return result;
}

export type StoredGrants = GrantHolder & {
  table: GrantTable;
  id: string;
  /** The account's email, or the token's name. */
  name: string;
  role: Role;
  grants: readonly Grant[] | undefined;
};

/** The accounts and unrevoked tokens that have a grant for some group, as they are stored. */
export async function listGroupGrants(db: Database): Promise<StoredGrants[]> {
  const hasGroup = '%"group":%';
  const accounts = await db
    .selectFrom("dialboard_accounts")
    .select(["id", "email", "role", "grantList"])
    .where("grantList", "like", hasGroup)
    .execute();
  const tokens = await db
    .selectFrom("dialboard_tokens")
    .select(["id", "name", "role", "createdAt", "grantList"])
    .where("grantList", "like", hasGroup)
    .where("revokedAt", "is", null)
    .execute();
  return [
    ...accounts.map(({ grantList, ...account }) => ({
      ...account,
      table: "dialboard_accounts" as const,
      name: account.email,
      grants: readGrants(grantList),
    })),
    ...tokens.map(({ grantList, ...token }) => ({
      ...token,
      table: "dialboard_tokens" as const,
      createdAt: isoTime(token.createdAt),
      grants: readGrants(grantList),
    })),
  ];
}

/** Stores and logs the grants that a holder keeps. It must run under the write lock. */
export async function replaceGrants(
  trx: Database,
  { table, id, name, role, grants = [] }: StoredGrants,
  kept: readonly Grant[],
  author: Author,
): Promise<void> {
  await trx
    .updateTable(table)
    .set({ grantList: JSON.stringify(kept) })
    .where("id", "=", id)
    .execute();
  const before = { role, grants: grants.map(grantAsJson) };
  const after = { role, grants: kept.map(grantAsJson) };
  const registry = table === "dialboard_accounts" ? ACCOUNTS : TOKENS;
  await logAccess(trx, author, registry, name, [{ action: "change", before, after }]);
}
