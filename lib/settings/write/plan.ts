import { pathTo } from "../../groups/group-tree.ts";
import { inBatches } from "../../shared/async/batch.ts";
import { createPause } from "../../shared/async/turns.ts";
import type { Issue } from "../../shared/errors/issues.ts";
import { refusal } from "../../shared/errors/refusal.ts";
import { settingsError } from "../../shared/errors/settings-errors.ts";
import { MAX_LEVELS } from "../../shared/protocol/groups.ts";
import type { Commit, ReadSet } from "../../store/commit.ts";
import type { GroupTree, GroupTrees } from "../../store/group-trees.ts";
import { chainOf, loadChains } from "../../store/layer-chain.ts";
import type { LayerLoader } from "../../store/layer-loader.ts";
import { GROUP_KEY, layerId } from "../../store/rows/layer-names.ts";
import type { StateRow } from "../../store/rows/state-row.ts";
import { decodeLayers, type StoredValue, type ValueStore } from "../../store/rows/value-rows.ts";
import { type GroupPlan, planGroups } from "../groups/plan-groups.ts";
import type { LoadedEntry } from "../read/effective-value.ts";
import { approvalForMoves } from "./approval.ts";
import type { ChangeSet, LayerChanges } from "./change-set.ts";
import { planLayer, prepareLayer } from "./plan-layer.ts";

export interface Plan
  extends Pick<Commit, "readSet" | "writes" | "files" | "newFiles" | "stillHolds"> {
  /** The entries that the change set names, as they are after it. */
  loadedEntries: LoadedEntry[];
  /** The changes that need a second person's approval. */
  unapproved: Issue[];
}

export interface PlanStorage extends ValueStore {
  groupsOf: GroupTrees;
  load: LayerLoader;
}

const PARTS_IN_QUERY = 100;

/** Outer layers go first, because changes to inner ones are validated against their new values. */
function inOrder(parts: readonly LayerChanges[], trees: Map<string, GroupTree>): LayerChanges[] {
  const levels = parts.map((part) => {
    const tree = trees.get(part.registry.name);
    return {
      part,
      level:
        part.owner === undefined ? (tree ? pathTo(tree, part.group).length : 0) : MAX_LEVELS + 1,
    };
  });
  return levels.sort((a, b) => a.level - b.level).map(({ part }) => part);
}

/** Computes and validates what a change set would store. Throws if any change is refused. */
export async function plan(
  storage: PlanStorage,
  changeSet: ChangeSet,
  state: StateRow,
): Promise<Plan> {
  const groupPlans: GroupPlan[] = [];
  const trees = new Map<string, GroupTree>();
  const unapproved: Issue[] = [];
  for (const changes of changeSet.groupChanges ?? []) {
    const planned = await planGroups(storage, changes, changeSet.caller, state);
    groupPlans.push(planned);
    const { registry } = changes;
    const approval = await approvalForMoves(
      storage.db,
      registry,
      await storage.groupsOf(registry.name),
      planned,
    );
    planned.readSet.push(...approval.readSet);
    unapproved.push(...approval.issues);
    trees.set(changes.registry.name, planned.tree);
  }
  for (const { registry, group } of changeSet.parts)
    if (group !== undefined && !trees.has(registry.name))
      trees.set(registry.name, await storage.groupsOf(registry.name));
  const moves = new Map(groupPlans.flatMap((each) => [...each.moves]));

  // Gathered as they come. Joining 50,000 lists afterwards would hold up other requests.
  const writes = groupPlans.flatMap((each) => each.writes);
  const issues = [...(changeSet.issues ?? [])];
  const [files, loadedEntries]: [Set<string>, LoadedEntry[]] = [new Set(), []];
  let partsDone = 0;
  const readSet: ReadSet[] = groupPlans.flatMap((each) => each.readSet);
  // What the change set has written to the layers that others inherit from, by their ids.
  const written = new Map<string, [key: string, after: StoredValue][]>();
  const pause = createPause();
  for (const batch of inBatches(inOrder(changeSet.parts, trees), PARTS_IN_QUERY)) {
    const prepared = batch.map((part) => prepareLayer(part, changeSet.audience, state));
    const allKeys = [...new Set(prepared.flatMap(({ keys }) => keys))];
    const rows = await loadChains(
      (layers) => storage.load(layers, allKeys),
      prepared.map(({ address }) => address),
      moves,
    );
    for (const part of prepared) {
      const { address, keys } = part;
      const { group } = address;
      const exists =
        moves.has(layerId(address)) || rows.get(layerId(address))?.get(GROUP_KEY)?.value;
      if (group !== undefined && !exists) throw settingsError("no_such_group", { group });
      const chain = chainOf(rows, address, moves);
      const layers = decodeLayers(storage.vault, rows, chain, keys);
      for (const [place, each] of chain.entries())
        for (const [key, after] of written.get(layerId(each)) ?? [])
          layers[place]?.values.set(key, after);
      const next = await planLayer(storage, changeSet, part, layers, state);
      if (address.owner === undefined)
        written.set(
          layerId(address),
          next.writes.map(({ key, after }) => [key, after]),
        );
      readSet.push({ layers: chain, keys: [GROUP_KEY, ...keys], rows });
      writes.push(...next.writes);
      loadedEntries.push(...next.loadedEntries);
      unapproved.push(...next.unapproved);
      for (const issue of next.issues) issues.push(issue);
      for (const id of next.files) files.add(id);
      partsDone++;
      await pause();
    }
    if (partsDone % (2 * PARTS_IN_QUERY) === 0) changeSet.onProgress?.(partsDone);
  }

  if (issues.length > 0) throw refusal("invalid", issues);

  return {
    files: [...files],
    newFiles: [...files].flatMap((id) => changeSet.incoming?.get(id) ?? []),
    readSet,
    writes,
    loadedEntries,
    unapproved,
    async stillHolds(trx, now) {
      for (const each of groupPlans) if (!(await each.stillHolds?.(trx, now))) return false;
      return true;
    },
  };
}
