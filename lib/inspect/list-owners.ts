import { own } from "../json/json.ts";
import type { OwnerInfo, OwnerPage } from "../protocol/page-replies.ts";
import type { AccountInfo } from "../protocol/replies.ts";
import type { CompiledRegistry } from "../settings/compile-registries.ts";
import { findAccount, listAccounts } from "../store/rows/account-rows.ts";
import { listStoredOwners } from "../store/rows/owner-rows.ts";
import type { PageQuery } from "../store/rows/paging.ts";
import type { Database } from "../store/tables.ts";

const PAGE_SIZE = 25;
const NAMED = "named:";
const STORED = "stored:";

const fromAccount = ({ id, name, email }: AccountInfo): OwnerInfo => ({ id, label: name, email });
const ownedByAccounts = (registry: CompiledRegistry) => registry.owner === "user";

/** `account` is the account whose id is `id`, if it exists. */
export function nameOwner(
  registry: CompiledRegistry,
  id: string,
  account: AccountInfo | undefined,
): OwnerInfo {
  return account && ownedByAccounts(registry)
    ? fromAccount(account)
    : { id, label: own(registry.owners, id) ?? id };
}

export async function describeOwner(db: Database, registry: CompiledRegistry, id: string) {
  return nameOwner(registry, id, await findAccount(db, "id", id));
}

/**
 * Lists named owners first (accounts, or the registry's `owners`), then other owners with values.
 */
export async function listOwners(
  db: Database,
  registry: CompiledRegistry,
  { search, cursor = NAMED }: { search: string; cursor?: string | undefined },
): Promise<OwnerPage> {
  const limit = PAGE_SIZE + 1;
  const pastNamed = cursor.startsWith(STORED);
  const after = cursor.slice((pastNamed ? STORED : NAMED).length);
  const named = pastNamed ? [] : await listNamed(db, registry, { search, after, limit });
  const rows = named.map((owner) => ({ owner, cursor: NAMED + (owner.email ?? owner.id) }));

  if (rows.length < limit) {
    const except = ownedByAccounts(registry) ? "accounts" : Object.keys(registry.owners ?? {});
    const query = { search, after: pastNamed ? after : "", limit };
    for (const id of await listStoredOwners(db, registry.name, query, except)) {
      rows.push({ owner: { id, label: id }, cursor: STORED + id });
    }
  }
  const page = rows.slice(0, PAGE_SIZE);
  const next = rows.length > PAGE_SIZE ? page.at(-1)?.cursor : undefined;
  return { owners: page.map((row) => row.owner), next: next ?? null };
}

async function listNamed(
  db: Database,
  registry: CompiledRegistry,
  query: PageQuery,
): Promise<OwnerInfo[]> {
  if (ownedByAccounts(registry)) return (await listAccounts(db, query)).map(fromAccount);
  const search = query.search.toLowerCase();
  return Object.entries(registry.owners ?? {})
    .filter(([id, label]) => id > query.after && `${id} ${label}`.toLowerCase().includes(search))
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .slice(0, query.limit)
    .map(([id, label]) => ({ id, label }));
}
