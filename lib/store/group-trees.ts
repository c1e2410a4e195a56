import { inBatches } from "../shared/async/batch.ts";
import { giveWay } from "../shared/async/turns.ts";
import type { ChangeFeed } from "./change-feed.ts";
import { createGroupCache } from "./group-cache.ts";
import { GroupTree } from "./group-tree.ts";
import { endOf, positionOf } from "./log-position.ts";
import { scanLog } from "./rows/change-log.ts";
import type { Group } from "./rows/group-rows.ts";
import { decodeGroup, GROUP_KEY, parseStoredText } from "./rows/group-rows.ts";
import { isOneOf } from "./rows/json-rows.ts";
import { GROUP_NAMES, layerName, parseLayerName } from "./rows/layer-names.ts";
import { readState } from "./rows/state-row.ts";
import type { Database } from "./tables.ts";

export type GroupTrees = (registry: string) => Promise<GroupTree>;

const PAGE_SIZE = 2000;

function groupRows(db: Database, registry: string) {
  return db
    .selectFrom("dialboard_values")
    .select(["owner", "value"])
    .where("key", "=", GROUP_KEY)
    .where("registry", "=", registry);
}

function decodeRows(rows: readonly { owner: string; value: string | null }[]) {
  const groups = new Map<string, Group | undefined>();
  for (const { owner, value } of rows)
    groups.set(parseLayerName(owner).group ?? "", decodeGroup(parseStoredText(value)));
  return groups;
}

export async function loadGroupTree(db: Database, registry: string): Promise<GroupTree> {
  const query = groupRows(db, registry)
    .where("owner", "<", GROUP_NAMES.to)
    .orderBy("owner")
    .limit(PAGE_SIZE);
  const { lastChangeSet } = await readState(db);
  let tree = new GroupTree();
  for (let after = GROUP_NAMES.from; ; await giveWay()) {
    const rows = await query.where("owner", ">", after).execute();
    tree = await tree.with(decodeRows(rows));
    const last = rows[PAGE_SIZE - 1];
    if (!last) return after === GROUP_NAMES.from ? tree : settle(db, registry, tree, lastChangeSet);
    after = last.owner;
  }
}

/** Several queries may have seen a part of a change set. This reloads groups until none has changed meanwhile. */
async function settle(db: Database, registry: string, loaded: GroupTree, since: number) {
  let tree = loaded;
  for (let after = endOf(since); ; ) {
    const ids: string[] = [];
    for await (const change of scanLog(db, { registry, key: GROUP_KEY, after })) {
      const { group } = parseLayerName(change.owner);
      if (group !== undefined) ids.push(group);
      after = positionOf(change);
    }
    if (ids.length === 0) return tree;
    tree = await reloadGroups(db, registry, ids, tree);
  }
}

/** A tree in which the groups with these ids are as they are stored now. */
export async function reloadGroups(
  db: Database,
  registry: string,
  ids: readonly string[],
  known = new GroupTree(),
): Promise<GroupTree> {
  let tree = known;
  for (const batch of inBatches(ids, PAGE_SIZE)) {
    const names = batch.map((group) => layerName({ group }));
    const rows = await groupRows(db, registry)
      .where(isOneOf(db, "owner", names))
      .execute();
    tree = await tree.with(decodeRows(rows));
    if (batch.length < ids.length) await giveWay();
  }
  return tree;
}

/** Caches each registry's groups. A tree is no older than the feed's last poll. Reads of values don't need it. */
export function createGroupTrees(db: Database, feed: ChangeFeed): GroupTrees {
  return createGroupCache(feed, {
    load: (registry) => loadGroupTree(db, registry),
    reload: (registry, ids, known) =>
      ids.length > PAGE_SIZE ? loadGroupTree(db, registry) : reloadGroups(db, registry, ids, known),
  });
}
