import type { CompiledRegistry } from "../../catalog/compile/compile-registries.ts";
import { pathTo } from "../../groups/group-tree.ts";
import { inBatches } from "../../shared/async/batch.ts";
import { issueMessage } from "../../shared/errors/create-message.ts";
import { type Issue, issueAt } from "../../shared/errors/issues.ts";
import type { Message } from "../../shared/errors/message.ts";
import { refusal } from "../../shared/errors/refusal.ts";
import { equalJson, type Json } from "../../shared/json/json.ts";
import type { Caller } from "../../shared/protocol/caller.ts";
import { forbidden } from "../../shared/protocol/forbidden.ts";
import { may } from "../../shared/protocol/grants.ts";
import { type GroupChanges, type GroupEdit, MAX_LEVELS } from "../../shared/protocol/groups.ts";
import type { LayerAddress } from "../../shared/protocol/values.ts";
import type { Commit, ReadSet, Write } from "../../store/commit.ts";
import type { Group, GroupTree, GroupTrees } from "../../store/group-trees.ts";
import { GROUP_KEY, layerId } from "../../store/rows/layer-names.ts";
import { listMembers } from "../../store/rows/owner-rows.ts";
import type { StateRow } from "../../store/rows/state-row.ts";
import {
  loadLayers,
  type StoredValue,
  toStored,
  type ValueRow,
  type ValueStore,
} from "../../store/rows/value-rows.ts";
import { addressOfLayer } from "../read/load-entries.ts";

type StoredGroupEdit = GroupEdit & Pick<Group, "isLocal">;

export interface RegistryGroupChanges extends GroupChanges {
  registry: CompiledRegistry;
  /** A revert also brings back `isLocal`. */
  groups?: readonly StoredGroupEdit[] | undefined;
}

export interface GroupPlan extends Pick<Commit, "stillHolds"> {
  /** The groups as they will be. */
  tree: GroupTree;
  /** By layer id, the group that each moved owner or group will be in. */
  moves: Map<string, string | undefined>;
  readSet: ReadSet[];
  writes: Write[];
}

const toGroup = (title: string, parent: string | undefined, isLocal: boolean | undefined): Group =>
  parent === undefined ? { title } : { title, parent, ...(isLocal && { isLocal }) };

/** The tree after the edits. `heirOf` gives the group that takes the place of a removed one. */
function applyEdits(old: GroupTree, edits: readonly StoredGroupEdit[], isLimited: boolean) {
  const edited = new Map(old);
  for (const { id, title, parent: given, remove, isLocal } of edits) {
    if (remove) continue;
    const before = old.get(id);
    const parent = given === undefined ? before?.parent : (given ?? undefined);
    const staysLocal = before?.isLocal && (isLimited || parent === before.parent);
    edited.set(
      id,
      toGroup(title ?? before?.title ?? id, parent, isLocal || (before ? staysLocal : isLimited)),
    );
  }
  const removed = new Set(edits.flatMap(({ id, remove }) => (remove && old.has(id) ? id : [])));
  const heirOf = (id: string | undefined) =>
    pathTo(edited, id).findLast((each) => !removed.has(each));
  if (removed.size === 0) return { tree: edited, removed, heirOf };
  const kept = [...edited].filter(([id]) => !removed.has(id));
  const tree = new Map(
    kept.map(([id, group]) => [
      id,
      removed.has(group.parent ?? "")
        ? toGroup(group.title, heirOf(group.parent), group.isLocal)
        : group,
    ]),
  );
  return { tree, removed, heirOf };
}

function treeIssue(tree: GroupTree, id: string): Message | undefined {
  const path = pathTo(tree, id);
  const unknown = path.find((each) => !tree.has(each));
  if (unknown !== undefined) return issueMessage("unknown_group", { group: unknown });
  if (new Set(path).size < path.length) return issueMessage("group_cycle");
  return path.length > MAX_LEVELS
    ? issueMessage("too_many_levels", { limit: MAX_LEVELS })
    : undefined;
}

function repeatsIn(ids: readonly string[]): string[] {
  const seen = new Set<string>();
  return ids.filter((id) => seen.size === seen.add(id).size);
}

/** Computes what changes to groups and their members would store. Throws if any is refused. */
export async function planGroups(
  { db, vault, groupsOf }: ValueStore & { groupsOf: GroupTrees },
  { registry: compiled, groups: edits = [], owners: given = [] }: RegistryGroupChanges,
  caller: Caller | undefined,
  state: StateRow,
): Promise<GroupPlan> {
  const registry = compiled.name;
  for (const { id } of edits) addressOfLayer({ registry: compiled, group: id });
  for (const { owner } of given) addressOfLayer({ registry: compiled, owner });
  const old = await groupsOf(registry);
  const isLimited = caller !== undefined && !may(caller, "change", { registry });
  const { tree, removed, heirOf } =
    edits.length > 0
      ? applyEdits(old, edits, isLimited)
      : { ...applyEdits(new Map(), [], isLimited), tree: old };
  const [readSet, writes, moves]: [ReadSet[], Write[], GroupPlan["moves"]] = [[], [], new Map()];

  /** Whoever moves something needs the right to the layer that it leaves, and to the one that it joins. */
  function requireRight(...groups: (string | undefined)[]) {
    for (const group of groups) {
      const around = pathTo(group !== undefined && old.has(group) ? old : tree, group);
      if (caller && !may(caller, "change", { registry, group, groups: around }))
        throw forbidden(caller, "change_groups");
    }
  }
  function write(
    address: LayerAddress,
    key: string,
    row: ValueRow | undefined,
    value: Json | undefined,
  ) {
    const before: StoredValue = row ? toStored(vault, row) : { value: undefined, version: 0 };
    const valueChanged = !equalJson(before.value, value);
    if (!valueChanged && before.lock === undefined) return;
    const after = { value, version: (before.version || state.erasedVersion) + 1 };
    writes.push({
      ...address,
      key,
      before,
      after,
      valueChanged,
      secret: before.sealed !== undefined,
      generation: 0,
    });
  }
  async function* readRows(addresses: LayerAddress[]) {
    for (const layers of inBatches(addresses)) {
      const rows = await loadLayers(db, layers, [GROUP_KEY]);
      readSet.push({ layers, keys: [GROUP_KEY], rows });
      yield layers.map((address) => ({ address, row: rows.get(layerId(address))?.get(GROUP_KEY) }));
    }
  }

  for (const { id, remove } of edits) {
    const [before, after] = [old.get(id), tree.get(id)];
    if (remove) requireRight(before?.parent);
    else if (before && before.parent === after?.parent) requireRight(id);
    else requireRight(after?.parent, ...(before ? [before.parent] : []));
  }
  const members = await listMembers(db, registry, [...removed]);
  const wanted = new Map(given.map(({ owner, group }) => [owner, group ?? undefined]));
  const issues: Issue[] = [];
  // Otherwise a new customer with this id would end up inside the one who took it first.
  for (const { id: group, parent, remove } of isLimited ? [] : edits) {
    const { isLocal, parent: around = "" } = old.get(group) ?? {};
    if (isLocal && parent === undefined && !remove)
      issues.push({ group, ...issueAt("parent", issueMessage("local_group", { parent: around })) });
  }
  for await (const batch of readRows(
    [...new Set([...wanted.keys(), ...members])].map((owner) => ({ registry, owner })),
  )) {
    for (const { address, row } of batch) {
      const { owner = "" } = address;
      const from: string | undefined = row?.value ? JSON.parse(row.value) : undefined;
      const to = wanted.has(owner) ? wanted.get(owner) : heirOf(from);
      if (wanted.has(owner)) requireRight(from, to);
      if (to !== undefined && !tree.has(to))
        issues.push({ owner, ...issueAt("group", issueMessage("unknown_group", { group: to })) });
      moves.set(layerId(address), to);
      write(address, GROUP_KEY, row, to);
    }
  }

  const changed =
    tree === old ? [] : [...tree.keys()].filter((id) => !equalJson(old.get(id), tree.get(id)));
  // Moving a group can make those inside it too deep.
  const hasMoved = changed.some(
    (id) => old.has(id) && old.get(id)?.parent !== tree.get(id)?.parent,
  );
  const blamed = new Set(changed);
  for (const id of hasMoved ? [...tree.keys()] : changed) {
    const message = treeIssue(tree, id);
    const group = message && pathTo(tree, id).findLast((each) => blamed.has(each));
    if (message && group !== undefined && blamed.delete(group))
      issues.push({ group, ...issueAt("parent", message) });
  }
  for (const group of repeatsIn(edits.map(({ id }) => id)))
    issues.push({ group, ...issueAt("id", issueMessage("listed_twice")) });
  for (const owner of repeatsIn(given.map((each) => each.owner)))
    issues.push({ owner, ...issueAt("owner", issueMessage("listed_twice")) });
  if (issues.length > 0) throw refusal("invalid", issues);

  for await (const batch of readRows(changed.map((group) => ({ registry, group })))) {
    for (const { address, row } of batch) {
      const group = tree.get(address.group ?? "");
      moves.set(layerId(address), group?.parent);
      write(address, GROUP_KEY, row, group);
    }
  }
  for (const layers of inBatches([...removed].map((group) => ({ registry, group })))) {
    const rows = await loadLayers(db, layers);
    const keys = new Set(compiled.entries.keys());
    for (const address of layers) {
      for (const [key, row] of rows.get(layerId(address)) ?? []) {
        keys.add(key);
        write(address, key, row, undefined);
      }
    }
    readSet.push({ layers, keys: [...keys], rows });
  }

  const stillHolds: GroupPlan["stillHolds"] = async (trx, { groupsVersion }) =>
    groupsVersion === state.groupsVersion &&
    (removed.size === 0 ||
      (await listMembers(trx, registry, [...removed])).every((owner) =>
        moves.has(layerId({ registry, owner })),
      ));
  return { tree, moves, readSet, writes, stillHolds };
}
