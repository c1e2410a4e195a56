import type { GroupStore } from "../../groups/group-store.ts";
import { depthOf } from "../../groups/group-tree.ts";
import type { GroupPlan } from "../../groups/plan-groups.ts";
import { planGroups } from "../../groups/plan-groups.ts";
import { groupPlanHolds } from "../../groups/plan-holds.ts";
import { inBatches } from "../../shared/async/batch.ts";
import { createPause, forEachInTurns } from "../../shared/async/turns.ts";
import type { Issue } from "../../shared/errors/issues.ts";
import { refusal } from "../../shared/errors/refusal.ts";
import { MAX_LEVELS } from "../../shared/protocol/groups.ts";
import type { RegistryLayer } from "../../shared/protocol/layers.ts";
import type { GroupTree } from "../../store/group-tree.ts";
import { loadChains, requireChain } from "../../store/layer-chain.ts";
import type { LayerLoader } from "../../store/layer-loader.ts";
import { layerId } from "../../store/layers.ts";
import type { Commit, Write } from "../../store/planned-commit.ts";
import type { ReadSet } from "../../store/read-sets.ts";
import type { StateRow } from "../../store/rows/state-row.ts";
import { decodeLayers, type ValueStore } from "../../store/rows/value-rows.ts";
import type { Database } from "../../store/tables.ts";
import type { LoadedEntry } from "../read/effective-value.ts";
import { approvalForMoves } from "./approval.ts";
import type { ChangeSet, LayerChanges } from "./change-set.ts";
import type { LayerPlan } from "./plan-layer.ts";
import { planLayer, prepareLayer } from "./plan-layer.ts";

export interface Plan
  extends Pick<Commit, "readSet" | "writes" | "files" | "newFiles" | "stillHolds"> {
  groupPlans: GroupPlan[];
  /** The entries that the change set names, as they are after it. None if it has several parts. */
  loadedEntries: LoadedEntry[];
  /** The changes that need a second person's approval. */
  unapproved: Issue[];
}

export interface PlanStorage extends ValueStore, GroupStore {
  load: LayerLoader;
}

const PARTS_IN_QUERY = 100;

/** What the parts of a change set add up to. Gathered as they come, because joining 50,000 lists would hold up other requests. */
interface PlanSoFar extends Pick<Plan, "groupPlans" | "loadedEntries" | "unapproved"> {
  writes: Write[];
  readSet: ReadSet[];
  issues: Issue[];
  files: Set<string>;
  /** The groups as they will be, by registry. */
  trees: Map<string, GroupTree>;
  moves: Map<string, string | undefined>;
  /** What has been written to the layers that others inherit from, by their ids. */
  written: Map<string, readonly Write[]>;
}

/** Computes and validates what a change set would store. Throws if any change is refused. */
export async function plan(
  storage: PlanStorage,
  changeSet: ChangeSet,
  state: StateRow,
): Promise<Plan> {
  const planned: PlanSoFar = {
    groupPlans: [],
    writes: [],
    readSet: [],
    loadedEntries: [],
    unapproved: [],
    issues: [...(changeSet.issues ?? [])],
    files: new Set(),
    trees: new Map(),
    moves: new Map(),
    written: new Map(),
  };
  await addGroupChanges(planned, storage, changeSet, state);
  await addParts(planned, storage, changeSet, state);
  if (planned.issues.length > 0) throw refusal("invalid", planned.issues);

  const { groupPlans, readSet, writes, loadedEntries, unapproved } = planned;
  const files = [...planned.files];
  async function stillHolds(trx: Database, now: StateRow) {
    for (const each of groupPlans) if (!(await groupPlanHolds(trx, each, state, now))) return false;
    return true;
  }
  return {
    groupPlans,
    files,
    newFiles: files.flatMap((id) => changeSet.incoming?.get(id) ?? []),
    readSet,
    writes,
    loadedEntries,
    unapproved,
    stillHolds: groupPlans.length > 0 ? stillHolds : undefined,
  };
}

async function addGroupChanges(
  planned: PlanSoFar,
  storage: PlanStorage,
  changeSet: ChangeSet,
  state: StateRow,
): Promise<void> {
  for (const changes of changeSet.groupChanges ?? []) {
    const { registry } = changes;
    const groupPlan = await planGroups(storage, changes, changeSet.access, state);
    const approval = await approvalForMoves(storage.db, registry, groupPlan);
    planned.groupPlans.push(groupPlan);
    planned.writes = planned.writes.concat(groupPlan.writes);
    planned.readSet = planned.readSet.concat(groupPlan.readSet, approval.readSet);
    planned.unapproved.push(...approval.issues);
    planned.trees.set(registry.name, groupPlan.tree);
    await forEachInTurns(groupPlan.moves, ([id, group]) => planned.moves.set(id, group));
  }
}

/** Outer layers go first, because changes to inner ones are validated against their new values. */
async function inOrder(
  parts: readonly LayerChanges[],
  { trees }: PlanSoFar,
  storage: PlanStorage,
): Promise<readonly LayerChanges[]> {
  if (parts.length <= 1) return parts;
  for (const { registry, group } of parts)
    if (group !== undefined && !trees.has(registry.name))
      trees.set(registry.name, await storage.groupsOf(registry.name));
  const byDepth = Array.from({ length: MAX_LEVELS + 2 }, (): LayerChanges[] => []);
  await forEachInTurns(parts, (part) =>
    byDepth[depthOf(trees.get(part.registry.name), part)]?.push(part),
  );
  return byDepth.flat();
}

function isRestored({ groupPlans }: PlanSoFar, { registry, group }: LayerChanges): boolean {
  return (
    group !== undefined &&
    groupPlans.some((each) => each.registry === registry.name && each.restored.has(group))
  );
}

async function addParts(
  planned: PlanSoFar,
  storage: PlanStorage,
  changeSet: ChangeSet,
  state: StateRow,
): Promise<void> {
  const pause = createPause();
  let partsDone = 0;
  for (const batch of inBatches(await inOrder(changeSet.parts, planned, storage), PARTS_IN_QUERY)) {
    const prepared = batch.map((part) =>
      prepareLayer(part, changeSet.audience, isRestored(planned, part), state),
    );
    const allKeys = [...new Set(prepared.flatMap(({ keys }) => keys))];
    const rows = await loadChains(
      (layers) => storage.load(layers, allKeys),
      prepared.map(({ layer }) => layer),
      planned.moves,
    );
    for (const part of prepared) {
      const chain = requireChain(rows, part.layer, planned.moves);
      const layers = decodeLayers(storage.vault, rows, chain, part.keys);
      for (const layer of layers)
        for (const { key, after } of planned.written.get(layerId(layer)) ?? [])
          layer.values.set(key, after);
      planned.readSet.push({ layers: chain, keys: part.keys, rows });
      const layerPlan = await planLayer(storage, changeSet, part, layers, state);
      addLayer(planned, part.layer, layerPlan);
      if (changeSet.parts.length === 1) planned.loadedEntries = layerPlan.loadedEntries;
      partsDone++;
      await pause();
    }
    if (partsDone % (2 * PARTS_IN_QUERY) === 0) changeSet.onProgress?.(partsDone);
  }
}

function addLayer(planned: PlanSoFar, layer: RegistryLayer, next: LayerPlan): void {
  if (layer.owner === undefined) planned.written.set(layerId(layer), next.writes);
  planned.writes.push(...next.writes);
  planned.unapproved.push(...next.unapproved);
  for (const issue of next.issues) planned.issues.push(issue);
  for (const id of next.files) planned.files.add(id);
}
