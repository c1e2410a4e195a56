import { own } from "../json/json.ts";
import type { OwnerInfo, OwnerPage } from "../protocol/page-replies.ts";
import type { CompiledRegistry } from "../settings/compile-registries.ts";
import type { Project } from "../settings/project.ts";
import { listAccounts } from "../store/rows/account-rows.ts";
import { listStoredOwners } from "../store/rows/owner-rows.ts";
import type { PageQuery } from "../store/rows/paging.ts";
import { findUsers, searchHostUsers } from "./user-directory.ts";

const PAGE_SIZE = 25;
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

/** Lists the owners with names first (users, or the registry's own), then any other with values. */
export async function listOwners(
  project: Project,
  registry: CompiledRegistry,
  { search, cursor = NAMED }: { search: string; cursor?: string | undefined },
): Promise<OwnerPage> {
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

/** One page of the owners that have names. `except` is all of them, to leave out of the stored ones. */
async function listNamed(
  project: Project,
  registry: CompiledRegistry,
  query: PageQuery,
): Promise<{ named: OwnerInfo[]; except: "accounts" | string[] }> {
  if (isOwnedByUsers(registry) && project.hostUsers) {
    // The host's search has no pages. To find others, type more.
    const users = (await searchHostUsers(project, query.search)).slice(0, PAGE_SIZE);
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
