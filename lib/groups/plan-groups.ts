import type { CompiledRegistry } from "../catalog/compile/compile-registries.ts";
import { parseLayer } from "../catalog/compile/parse-layer.ts";
import { inBatches } from "../shared/async/batch.ts";
import { issueMessage } from "../shared/errors/create-message.ts";
import type { Issue } from "../shared/errors/issues.ts";
import { issueAt } from "../shared/errors/issues.ts";
import { refusal } from "../shared/errors/refusal.ts";
import { settingsError } from "../shared/errors/settings-errors.ts";
import type { Json } from "../shared/json/json.ts";
import { equalJson } from "../shared/json/json.ts";
import type { GroupChanges, OwnerMove } from "../shared/protocol/groups.ts";
import type { RegistryLayer } from "../shared/protocol/layers.ts";
import type { ReadSet, Write } from "../store/commit.ts";
import type { GroupTree } from "../store/group-trees.ts";
import { layerId } from "../store/layers.ts";
import { encodeGroup, GROUP_KEY, groupAround, parseStoredText } from "../store/rows/group-rows.ts";
import { listMembers } from "../store/rows/owner-rows.ts";
import type { StateRow } from "../store/rows/state-row.ts";
import type { StoredValue, ValueRow, ValueStore } from "../store/rows/value-rows.ts";
import { loadLayers, toStored } from "../store/rows/value-rows.ts";
import type { Database } from "../store/tables.ts";
import type { EditedTree, PlannedEdit } from "./edit-tree.ts";
import { editTree } from "./edit-tree.ts";
import { identityIssues, repeatIssues, treeIssues } from "./group-issues.ts";
import type { GroupAccess, GroupRights } from "./group-rights.ts";
import { createGroupRights } from "./group-rights.ts";
import type { GroupStore } from "./group-store.ts";
import { timelineOf } from "./group-store.ts";

export interface RegistryGroupChanges extends GroupChanges {
  registry: CompiledRegistry;
  groups?: readonly PlannedEdit[] | undefined;
}

export interface GroupPlan {
  registry: string;
  /** The groups as they will be. */
  tree: GroupTree;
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
  old: GroupTree;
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
  for (const { id } of edits) parseLayer({ registry: compiled, group: id });
  for (const { owner } of owners) parseLayer({ registry: compiled, owner });

  const old = await storage.groupsOf(registry);
  const isCustomer = !access.may("change", { registry });
  const edited = editTree(old, edits, isCustomer);
  const { tree, removed } = edited;
  const rights = createGroupRights(access, registry, old, tree);
  for (const edit of edits) rights.requireEdit(edit);

  const restored = new Set(
    edited.changed.filter((id) => !old.has(id) && tree.get(id)?.restores !== undefined),
  );
  const plan = { registry, tree, removed, restored, moves: new Map(), readSet: [], writes: [] };
  const planning: Planning = { storage, state, old, edited, rights, plan };
  const issues = [
    ...identityIssues(edits, old, isCustomer),
    ...(await moveOwners(planning, owners)),
    ...treeIssues(old, edited),
    ...repeatIssues(changes),
  ];
  if (issues.length > 0) throw refusal("invalid", issues);

  await writeGroups(planning, isCustomer);
  if (removed.size > 0)
    await emptyRemoved(planning, compiled, await access.keysOnlyForCode(compiled));
  return plan;
}

/** Whether a plan is still right, as seen under the write lock. Its read set can't express this. */
export async function groupPlanHolds(
  trx: Database,
  { registry, removed, moves }: GroupPlan,
  then: StateRow,
  now: StateRow,
): Promise<boolean> {
  if (then.groupsVersion !== now.groupsVersion) return false;
  const members = await listMembers(trx, registry, [...removed]);
  return members.every((owner) => moves.has(layerId({ registry, owner })));
}

/** Moves the owners that were asked for, and those of the removed groups. */
async function moveOwners(planning: Planning, given: readonly OwnerMove[]): Promise<Issue[]> {
  const { storage, edited, rights, plan } = planning;
  const { registry } = plan;
  const wanted = new Map(given.map(({ owner, group }) => [owner, group ?? undefined]));
  const members = await listMembers(storage.db, registry, [...edited.removed]);
  const layers = [...new Set([...wanted.keys(), ...members])].map((owner) => ({ registry, owner }));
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
  const timeline = await timelineOf(storage, registry);
  for (const id of usedBefore) rights.requireUsedId(id, timeline);
}

/** Resets all that the removed groups hold. Only who may change a value may remove it. */
async function emptyRemoved(
  planning: Planning,
  compiled: CompiledRegistry,
  isOnlyForCode: (key: string) => boolean,
): Promise<void> {
  const { storage, old, plan } = planning;
  const { registry } = plan;
  for (const layers of inBatches([...plan.removed].map((group) => ({ registry, group })))) {
    const rows = await loadLayers(storage.db, layers);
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
  for (const layers of inBatches(all)) {
    const rows = await loadLayers(storage.db, layers, [GROUP_KEY]);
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
  plan.writes.push({ ...layer, key, before, after, valueChanged, secret, generation: 0 });
}
