import type { CompiledRegistry } from "../catalog/compile/compile-registries.ts";
import { parseLayer } from "../catalog/compile/parse-layer.ts";
import { filterInTurns, forEachInTurns, mapInTurns } from "../shared/async/turns.ts";
import { issueMessage } from "../shared/errors/create-message.ts";
import type { Issue } from "../shared/errors/issues.ts";
import { issueAt } from "../shared/errors/issues.ts";
import { refusal } from "../shared/errors/refusal.ts";
import { settingsError } from "../shared/errors/settings-errors.ts";
import type { Json } from "../shared/json/json.ts";
import { equalJson } from "../shared/json/json.ts";
import type { GroupChanges, OwnerMove } from "../shared/protocol/groups.ts";
import type { RegistryLayer } from "../shared/protocol/layers.ts";
import type { GroupTree, TreeReads } from "../store/group-tree.ts";
import { layerId } from "../store/layers.ts";
import { loadInBatches } from "../store/load-in-batches.ts";
import type { Write } from "../store/planned-commit.ts";
import type { ReadSet } from "../store/read-sets.ts";
import { encodeGroup, GROUP_KEY, groupAround, parseStoredText } from "../store/rows/group-rows.ts";
import { listMembers } from "../store/rows/owner-rows.ts";
import type { StateRow } from "../store/rows/state-row.ts";
import type { StoredValue, ValueRow, ValueStore } from "../store/rows/value-rows.ts";
import { toStored } from "../store/rows/value-rows.ts";
import { checkGroupTotals, checkNewGroups } from "./customer-limits.ts";
import type { EditedTree, PlannedEdit } from "./edit-tree.ts";
import { editTree } from "./edit-tree.ts";
import { identityIssues, repeatIssues, treeIssues } from "./group-issues.ts";
import type { GroupAccess, GroupRights } from "./group-rights.ts";
import { createGroupRights } from "./group-rights.ts";
import type { GroupStore } from "./group-store.ts";
import { Timeline } from "./timeline.ts";

export interface RegistryGroupChanges extends GroupChanges {
  registry: CompiledRegistry;
  groups?: readonly PlannedEdit[] | undefined;
}

export interface GroupPlan {
  registry: string;
  old: GroupTree;
  /** The groups as they will be. */
  tree: GroupTree;
  /** All that has been asked of these two. */
  reads: TreeReads;
  removed: ReadonlySet<string>;
  /** The groups that a revert brings back. */
  restored: ReadonlySet<string>;
  /** By layer id, the group that each moved owner or group will be in. */
  moves: Map<string, string | undefined>;
  readSet: ReadSet[];
  writes: Write[];
}

type GroupStorage = GroupStore & ValueStore;

/** What the steps of planning share. */
interface Planning {
  storage: GroupStorage;
  state: StateRow;
  edited: EditedTree;
  rights: GroupRights;
  plan: GroupPlan;
}

/** Computes what changes to groups and their members would store. Throws if any is refused. */
export async function planGroups(
  storage: GroupStorage,
  changes: RegistryGroupChanges,
  access: GroupAccess,
  state: StateRow,
): Promise<GroupPlan> {
  const { registry: compiled, groups: edits = [], owners = [] } = changes;
  const registry = compiled.name;
  const reads: TreeReads = { groups: new Set(), parents: new Set() };
  const old = (await storage.groupsOf(registry)).recordingTo(reads);
  const isCustomer = !access.may("change", { registry });
  if (isCustomer) checkNewGroups(old, edits);
  await forEachInTurns(edits, ({ id }) => parseLayer({ registry: compiled, group: id }));
  await forEachInTurns(owners, ({ owner }) => parseLayer({ registry: compiled, owner }));

  const edited = await editTree(old, edits, isCustomer);
  const { tree, removed } = edited;
  const rights = createGroupRights(access, registry, old, tree);
  await forEachInTurns(edits, rights.requireEdit);

  const isRestored = (id: string) => !old.has(id) && tree.get(id)?.restores !== undefined;
  const restored = new Set(await filterInTurns(edited.changed, isRestored));
  const plan = {
    registry,
    old,
    tree,
    reads,
    removed,
    restored,
    moves: new Map(),
    readSet: [],
    writes: [],
  };
  const planning: Planning = { storage, state, edited, rights, plan };
  const issues = [
    ...(await identityIssues(edits, old, isCustomer)),
    ...(await moveOwners(planning, owners)),
    ...(await treeIssues(old, edited)),
    ...(await repeatIssues(changes)),
  ];
  if (issues.length > 0) throw refusal("invalid", issues);
  if (isCustomer) await checkGroupTotals(access, registry, old, edited);

  await writeGroups(planning, isCustomer);
  if (removed.size > 0)
    await emptyRemoved(planning, compiled, await access.keysOnlyForCode(compiled));
  return plan;
}

/** Moves the owners that were asked for, and those of the removed groups. */
async function moveOwners(planning: Planning, given: readonly OwnerMove[]): Promise<Issue[]> {
  const { storage, edited, rights, plan } = planning;
  const { registry } = plan;
  const wanted = new Map<string, string | undefined>();
  await forEachInTurns(given, ({ owner, group }) => wanted.set(owner, group ?? undefined));
  const members = await listMembers(storage.db, registry, [...edited.removed]);
  const others = await filterInTurns(members, (owner) => !wanted.has(owner));
  const layers = await mapInTurns([...wanted.keys(), ...others], (owner) => ({ registry, owner }));
  const issues: Issue[] = [];
  await forEachGroupRow(planning, layers, (layer, row) => {
    const { owner } = layer;
    const from = groupAround(parseStoredText(row?.value ?? null));
    const to = wanted.has(owner) ? wanted.get(owner) : edited.heirOf(from);
    if (wanted.has(owner)) rights.requireMove(from, to);
    if (to !== undefined && !edited.tree.has(to))
      issues.push({ owner, ...issueAt("group", issueMessage("unknown_group", { group: to })) });
    plan.moves.set(layerId(layer), to);
    addWrite(planning, layer, GROUP_KEY, row, to);
  });
  return issues;
}

async function writeGroups(planning: Planning, isCustomer: boolean): Promise<void> {
  const { storage, edited, rights, plan } = planning;
  const { registry } = plan;
  const usedBefore: string[] = [];
  const layers = edited.changed.map((group) => ({ registry, group }));
  await forEachGroupRow(planning, layers, (layer, row) => {
    const group = edited.tree.get(layer.group);
    // A removed group's row stays for good, with no value.
    if (row?.value === null && !plan.restored.has(layer.group)) usedBefore.push(layer.group);
    plan.moves.set(layerId(layer), group?.parent);
    addWrite(planning, layer, GROUP_KEY, row, group && encodeGroup(group));
  });
  if (!isCustomer || usedBefore.length === 0) return;
  const timeline = new Timeline(plan.old, await storage.removalsOf(registry));
  await forEachInTurns(usedBefore, (id) => rights.requireUsedId(id, timeline));
}

/** Resets all that the removed groups hold. Only who may change a value may remove it. */
async function emptyRemoved(
  planning: Planning,
  compiled: CompiledRegistry,
  isOnlyForCode: (key: string) => boolean,
): Promise<void> {
  const { storage, plan } = planning;
  const { registry, old } = plan;
  const all = [...plan.removed].map((group) => ({ registry, group }));
  for await (const { layers, rows } of loadInBatches(storage.db, all)) {
    const keys = new Set(compiled.entries.keys());
    for (const layer of layers) {
      for (const [key, row] of rows.get(layerId(layer)) ?? []) {
        const isInUse = row.value !== null || row.lock !== null;
        if (isInUse && key !== GROUP_KEY && isOnlyForCode(key)) {
          const title = old.get(layer.group)?.title ?? layer.group;
          throw settingsError("group_holds_protected", { group: layer.group, title });
        }
        keys.add(key);
        addWrite(planning, layer, key, row, undefined);
      }
    }
    plan.readSet.push({ layers, keys: [...keys], rows });
  }
}

async function forEachGroupRow<Each extends RegistryLayer>(
  { storage, plan }: Planning,
  all: readonly Each[],
  visit: (layer: Each, row: ValueRow | undefined) => void,
): Promise<void> {
  for await (const { layers, rows } of loadInBatches(storage.db, all, [GROUP_KEY])) {
    plan.readSet.push({ layers, keys: [], rows });
    for (const layer of layers) visit(layer, rows.get(layerId(layer))?.get(GROUP_KEY));
  }
}

/** Gives a row a value and no lock, unless it is so already. */
function addWrite(
  { storage, state, plan }: Planning,
  layer: RegistryLayer,
  key: string,
  row: ValueRow | undefined,
  value: Json | undefined,
): void {
  const before: StoredValue = row ? toStored(storage.vault, row) : { value: undefined, version: 0 };
  const valueChanged = !equalJson(before.value, value);
  if (!valueChanged && before.lock === undefined) return;
  const after = { value, version: (before.version || state.erasedVersion) + 1 };
  const secret = before.sealed !== undefined;
  plan.writes.push({ key, before, after, valueChanged, secret, generation: 0, ...layer });
}
