import type { Access } from "../../access/access.ts";
import type { Entry } from "../../catalog/compile/compile-entry.ts";
import type { CompiledRegistry } from "../../catalog/compile/compile-registries.ts";
import type { Json } from "../../shared/json/json.ts";
import type { OverridePage } from "../../shared/protocol/replies.ts";
import type { Right } from "../../shared/protocol/roles.ts";
import { countValues, listValues, type ValueSelection } from "../../store/rows/value-counts.ts";
import { decodeValue } from "../../store/rows/value-rows.ts";
import type { Project } from "../project.ts";
import { storedKeys } from "../renamed-keys.ts";
import { isOwnedByUsers, nameOwner } from "./list-owners.ts";
import { findUsers } from "./user-directory.ts";

export interface OverrideQuery {
  registry: CompiledRegistry;
  entry: Entry;
  /** Only the owners inside this group. */
  group?: string | undefined;
  /** Only the owners with this value. */
  value?: Json | undefined;
}

/** The owners' values of an entry that the caller has a right to. */
export async function selectOverrides(
  project: Project,
  access: Access,
  right: Right,
  { registry, entry, group, value }: OverrideQuery,
): Promise<ValueSelection> {
  const { name } = registry;
  return {
    registry: name,
    key: storedKeys(project.feed.state, registry)(entry.key),
    text: value === undefined ? undefined : JSON.stringify(value),
    owners: await access.owners(right, { registry: name, key: entry.key, inside: group }),
  };
}

/** One page of the owners who override an entry, with their values. */
export async function listOverrides(
  project: Project,
  access: Access,
  query: OverrideQuery,
  { cursor, limit }: { cursor?: string | undefined; limit: number },
): Promise<OverridePage> {
  const { db, vault } = project;
  const { registry, entry } = query;
  const selection = await selectOverrides(project, access, "read", query);
  const { rows, hasMore } =
    limit === 0 ? { rows: [], hasMore: false } : await listValues(db, selection, cursor, limit);
  // Names and emails are not for a token that is limited to some registries.
  const users = await findUsers(
    project,
    isOwnedByUsers(registry) && !access.isLimitedToRegistries ? rows.map(({ owner }) => owner) : [],
  );
  const overrides = rows.map((row) => {
    const { id, ...name } = nameOwner(registry, row.owner, users.get(row.owner));
    const { value, sealed } = decodeValue(vault, row);
    return {
      owner: id,
      ...name,
      ...(entry.secret || sealed ? { secret: true as const } : { value }),
    };
  });
  return {
    overrides,
    total: await countValues(db, selection),
    next: (hasMore && rows.at(-1)?.owner) || null,
  };
}
