import type { CompiledRegistry } from "../../catalog/compile/compile-registries.ts";
import { own } from "../../shared/json/json.ts";
import type { OwnerInfo, OwnerPage } from "../../shared/protocol/page-replies.ts";
import { listAccounts } from "../../store/rows/account-rows.ts";
import { findGroupsOf, listStoredOwners, type OwnerSet } from "../../store/rows/owner-rows.ts";
import type { PageQuery } from "../../store/rows/paging.ts";
import type { Project } from "../project.ts";
import { findUsers, searchHostUsers } from "./user-directory.ts";

const PAGE_SIZE = 25;
/** How many matches by name are looked at, to find those in a set of owners. */
const MAX_NAMES = 1000;
const NAMED = "named:";
const STORED = "stored:";

export const isOwnedByUsers = (registry: CompiledRegistry | undefined) =>
  registry?.owner === "user";

/** `user` is the one with that id, if there is one. */
export function nameOwner(
  registry: CompiledRegistry,
  id: string,
  user: OwnerInfo | undefined,
): OwnerInfo {
  return user && isOwnedByUsers(registry) ? user : { id, label: own(registry.owners, id) ?? id };
}

export async function describeOwner(project: Project, registry: CompiledRegistry, id: string) {
  const users = await findUsers(project, isOwnedByUsers(registry) ? [id] : []);
  return nameOwner(registry, id, users.get(id));
}

/** Lists the owners with names first (users, or the registry's own), then any other with a value or a group. With `within`, only the owners of that set. */
export async function listOwners(
  project: Project,
  registry: CompiledRegistry,
  { search, cursor = NAMED }: { search: string; cursor?: string | undefined },
  within?: OwnerSet,
): Promise<OwnerPage> {
  if (within)
    return listOwnersOf(
      project,
      registry,
      search,
      cursor.startsWith(STORED) ? cursor.slice(STORED.length) : "",
      within,
    );
  const limit = PAGE_SIZE + 1;
  const isPastNamed = cursor.startsWith(STORED);
  const after = cursor.slice((isPastNamed ? STORED : NAMED).length);
  const { named, except } = await listNamed(project, registry, { search, after, limit });
  const rows = (isPastNamed ? [] : named).map((owner) => ({
    owner,
    cursor: NAMED + (owner.email ?? owner.id),
  }));

  if (rows.length < limit) {
    const query = { search, after: isPastNamed ? after : "", limit };
    const ids = await listStoredOwners(project.db, registry.name, query, except);
    const users = await findUsers(
      project,
      project.hostUsers && isOwnedByUsers(registry) ? ids : [],
    );
    for (const id of ids)
      rows.push({ owner: users.get(id) ?? { id, label: id }, cursor: STORED + id });
  }
  const page = rows.slice(0, PAGE_SIZE);
  const next = rows.length > PAGE_SIZE ? page.at(-1)?.cursor : undefined;
  return { owners: page.map((row) => row.owner), next: next ?? null };
}

/** Nothing in the result, not even a cursor, may tell of an owner outside the set. */
async function listOwnersOf(
  project: Project,
  registry: CompiledRegistry,
  search: string,
  after: string,
  within: OwnerSet,
): Promise<OwnerPage> {
  const { db } = project;
  const limit = PAGE_SIZE + 1;
  const byName =
    search === ""
      ? []
      : (await listNamed(project, registry, { search, after: "", limit: MAX_NAMES })).named.map(
          ({ id }) => id,
        );
  const groups = await findGroupsOf(db, registry.name, byName);
  const ids = [
    ...(await listStoredOwners(db, registry.name, { search, after, limit }, [], within)),
    ...within.owners.filter((id) => id.toLowerCase().includes(search.toLowerCase())),
    ...byName.filter(
      (id) => within.owners.includes(id) || within.groups.includes(groups.get(id) ?? ""),
    ),
  ];
  // In the order of bytes, as the database has them.
  const compare = (a: string, b: string) => Buffer.compare(Buffer.from(a), Buffer.from(b));
  const found = [...new Set(ids)].filter((id) => compare(id, after) > 0).sort(compare);
  const page = found.slice(0, PAGE_SIZE);
  const users = await findUsers(project, isOwnedByUsers(registry) ? page : []);
  return {
    owners: page.map((id) => nameOwner(registry, id, users.get(id))),
    next: found.length > PAGE_SIZE ? STORED + page.at(-1) : null,
  };
}

/** One page of the owners that have names. `except` is all of them, to leave out of the stored ones. */
async function listNamed(
  project: Project,
  registry: CompiledRegistry,
  query: PageQuery,
): Promise<{ named: OwnerInfo[]; except: "accounts" | string[] }> {
  if (isOwnedByUsers(registry) && project.hostUsers) {
    // The host's search has no pages. To find others, type more.
    const users = (await searchHostUsers(project, query.search)).slice(0, query.limit - 1);
    return { named: query.after ? [] : users, except: users.map(({ id }) => id) };
  }
  if (isOwnedByUsers(registry)) {
    const accounts = await listAccounts(project.db, query);
    const named = accounts.map(({ id, name, email }) => ({ id, label: name, email }));
    return { named, except: "accounts" };
  }
  const search = query.search.toLowerCase();
  const named = Object.entries(registry.owners ?? {})
    .filter(([id, label]) => id > query.after && `${id} ${label}`.toLowerCase().includes(search))
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .slice(0, query.limit)
    .map(([id, label]) => ({ id, label }));
  return { named, except: Object.keys(registry.owners ?? {}) };
}
