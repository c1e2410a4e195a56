import { LRUCache } from "lru-cache";
import type { Scope } from "../model/values.ts";
import { readState } from "./state.ts";
import type { Database } from "./tables.ts";
import { SHARED, type ValueRow } from "./values.ts";

/** The stored rows of one layer, by key. They are text, so no reader can change them. */
export type LayerRows = ReadonlyMap<string, ValueRow>;

export interface LayerCache {
  /** The layers as they were at one moment. It takes at most one query for all of them. */
  read(scopes: readonly Scope[], fresh?: boolean): Promise<(scope: Scope) => LayerRows>;
  /** Forgets every layer that has changed so far. */
  catchUp(): Promise<void>;
  close(): void;
}

const POLL_MS = 150;
const OLDEST_CHECK_MS = 750;
const MOST_CHARACTERS = 32 * 1024 * 1024;
const ROW_OVERHEAD = 100;
const MOST_CHANGED_LAYERS = 1000;
const NO_ROWS: LayerRows = new Map();

const idOf = ({ registry, owner = SHARED }: Scope) => `${registry}/${owner}`;

async function loadLayers(db: Database, scopes: readonly Scope[]) {
  const layers = new Map(scopes.map((scope) => [idOf(scope), new Map<string, ValueRow>()]));
  const rows = await db
    .selectFrom("dialboard_values")
    .selectAll()
    .where("registry", "in", [...new Set(scopes.map(({ registry }) => registry))])
    .where("owner", "in", [...new Set(scopes.map(({ owner = SHARED }) => owner))])
    .execute();
  for (const row of rows) layers.get(idOf(row))?.set(row.key, row);
  return layers;
}

/** Undefined if the log can't tell: an erasure names no owner, and a rename logs nothing. */
async function changedLayers(db: Database, after: number, last: number) {
  const rows = await db
    .selectFrom("dialboard_changes")
    .select(["changeSet", "registry", "owner", "action"])
    .distinct()
    .where("changeSet", ">", after)
    .where("changeSet", "<=", last)
    .limit(MOST_CHANGED_LAYERS)
    .execute();
  const isWhole =
    rows.length < MOST_CHANGED_LAYERS &&
    new Set(rows.map((row) => row.changeSet)).size === last - after &&
    rows.every((row) => row.action !== "erase");
  return isWhole ? rows.map(idOf) : undefined;
}

function lookUpIn(layers: ReadonlyMap<string, LayerRows | undefined>) {
  return (scope: Scope) => layers.get(idOf(scope)) ?? NO_ROWS;
}

function sizeOf(rows: LayerRows): number {
  let size = ROW_OVERHEAD;
  for (const { value } of rows.values()) size += ROW_OVERHEAD + (value?.length ?? 0);
  return size;
}

/** Keeps the most recently used layers, and follows the log to forget those that change. */
export function createLayerCache(db: Database, mostLayers: number): LayerCache {
  if (mostLayers === 0) {
    return {
      read: async (scopes) => lookUpIn(await loadLayers(db, scopes)),
      catchUp: async () => {},
      close() {},
    };
  }
  const kept = new LRUCache<string, LayerRows>({
    max: mostLayers,
    maxSize: MOST_CHARACTERS,
    sizeCalculation: sizeOf,
  });
  let seen: number | undefined;
  let checkedAt = Number.NEGATIVE_INFINITY;
  let running: Promise<unknown> = Promise.resolve();
  let waiting: Promise<void> | undefined;

  async function check() {
    waiting = undefined;
    const startedAt = performance.now();
    const { lastChangeSet } = await readState(db);
    if (lastChangeSet !== seen) {
      const changed = seen === undefined ? undefined : await changedLayers(db, seen, lastChangeSet);
      if (changed) for (const id of changed) kept.delete(id);
      else kept.clear();
      seen = lastChangeSet;
    }
    checkedAt = startedAt;
  }

  // A check that is under way may have begun before the caller's write, so it is never shared.
  function catchUp(): Promise<void> {
    waiting ??= running.then(check);
    running = waiting.catch(() => {});
    return waiting;
  }
  // A failed check shows in the reads, once the last good one is too old.
  const timer = setInterval(() => catchUp().catch(() => {}), POLL_MS).unref();

  return {
    catchUp,
    close() {
      clearInterval(timer);
      kept.clear();
    },
    async read(scopes, fresh) {
      // A busy or frozen process runs no timers.
      if (performance.now() - checkedAt > OLDEST_CHECK_MS) await catchUp();
      const found = new Map(scopes.map(idOf).map((id) => [id, kept.get(id)]));
      if (!fresh && ![...found.values()].includes(undefined)) return lookUpIn(found);

      const seenBefore = seen;
      const loaded = await loadLayers(db, scopes);
      if (seen === seenBefore) for (const [id, rows] of loaded) kept.set(id, rows);
      // So that the next read finds nothing older than this one did.
      await catchUp();
      return lookUpIn(loaded);
    },
  };
}
