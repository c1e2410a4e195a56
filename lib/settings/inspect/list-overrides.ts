import type { Entry } from "../../catalog/compile/compile-entry.ts";
import type { CompiledRegistry } from "../../catalog/compile/compile-registries.ts";
import type { Json } from "../../shared/json/json.ts";
import type { Caller } from "../../shared/protocol/caller.ts";
import { grantsOf, isInSection } from "../../shared/protocol/grants.ts";
import type { OverridePage } from "../../shared/protocol/replies.ts";
import { RIGHTS, type Right } from "../../shared/protocol/roles.ts";
import { countValues, listValues, type ValueSelection } from "../../store/rows/value-counts.ts";
import { decodeValue } from "../../store/rows/value-rows.ts";
import { ownersUnder } from "../groups/reach.ts";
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

/** The owners' values of an entry that the caller has a right to. Without a caller, all of them. */
export async function selectOverrides(
  project: Project,
  caller: Caller | undefined,
  right: Right,
  { registry, entry, group, value }: OverrideQuery,
): Promise<ValueSelection> {
  const { name } = registry;
  const grants = caller
    ? grantsOf(caller, name).filter(
        ({ may, section }) =>
          RIGHTS.indexOf(may) >= RIGHTS.indexOf(right) && isInSection(entry.key, section),
      )
    : [{ registry: name, may: right }];
  return {
    registry: name,
    key: storedKeys(project.feed.state, registry)(entry.key),
    text: value === undefined ? undefined : JSON.stringify(value),
    owners: await ownersUnder(project, name, grants, group),
  };
}

/** One page of the owners who override an entry, with their values. */
export async function listOverrides(
  project: Project,
  caller: Caller,
  query: OverrideQuery,
  { cursor, limit }: { cursor?: string | undefined; limit: number },
): Promise<OverridePage> {
  const { db, vault } = project;
  const { registry, entry } = query;
  const selection = await selectOverrides(project, caller, "read", query);
  const found = limit === 0 ? [] : await listValues(db, selection, cursor, limit + 1);
  const rows = found.slice(0, limit);
  // Names and emails are not for a token that is limited to some registries.
  const users = await findUsers(
    project,
    isOwnedByUsers(registry) && !caller.registries ? rows.map(({ owner }) => owner) : [],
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
    next: (found.length > limit && rows.at(-1)?.owner) || null,
  };
}
