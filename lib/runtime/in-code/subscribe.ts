import { setTimeout as sleep } from "node:timers/promises";
import type { Entry } from "../../catalog/compile/compile-entry.ts";
import type { CompiledRegistry } from "../../catalog/compile/compile-registries.ts";
import type { Project } from "../../settings/project.ts";
import { type LoadedEntry, valueFrom } from "../../settings/read/effective-value.ts";
import { loadEntry } from "../../settings/read/load-entries.ts";
import { entryStoredAs, storedKeys } from "../../settings/renamed-keys.ts";
import { isLockAction, isValueAction } from "../../shared/protocol/changes.ts";
import { isShared } from "../../shared/protocol/values.ts";
import { layerOfRow } from "../../store/layers.ts";
import { comparePositions, endOf, positionOf } from "../../store/log-position.ts";
import { type LoggedChange, SECRET_MARK, scanLog } from "../../store/rows/change-log.ts";
import { withValues } from "../../store/rows/value-rows.ts";
import { copyValue } from "./copy-value.ts";
import type { SettingChange } from "./settings-types.ts";

const RETRY_MS = 1000;

/**
 * Calls the listener for each later change, from any process, in order. Returns a function that
 * unsubscribes.
 */
export function subscribe(
  project: Project,
  only: { registry: CompiledRegistry; entry: Entry } | undefined,
  listener: (change: SettingChange) => unknown,
): () => void {
  let active = true;
  const isActive = () => active && !project.feed.closed.aborted;

  async function run() {
    // Start at the feed's position, so that no change is missed between a read and the
    // subscription.
    for (let after = endOf(project.feed.state.lastChangeSet); isActive(); ) {
      try {
        const before = endOf(project.feed.state.lastChangeSet);
        if (comparePositions(after, before) === 0) {
          await project.feed.waitForChange();
          continue;
        }
        const key = only && storedKeys(project.feed.state, only.registry)(only.entry.key);
        for await (const row of scanLog(project.db, {
          registry: only?.registry.name,
          key,
          after,
          before,
        })) {
          const change = isActive() ? await toChange(project, row) : undefined;
          if (!isActive()) return;
          after = positionOf(row);
          if (change) await notify(change);
        }
        after = before;
      } catch (error) {
        if (!isActive()) return;
        console.error("Dialboard could not read changes, and will try again:", error);
        await sleep(RETRY_MS, undefined, { ref: false });
      }
    }
  }
  async function notify(change: SettingChange) {
    try {
      await listener(change);
    } catch (error) {
      console.error(`A listener for ${change.key} failed:`, error);
    }
  }
  run();
  return () => {
    active = false;
  };
}

async function toChange(project: Project, row: LoggedChange): Promise<SettingChange | undefined> {
  const { action, oldValue, newValue } = row;
  const registry = project.definitions().registries.get(row.registry);
  const entry = entryStoredAs(project.feed.state, registry, row.key);
  const layer = layerOfRow(row);
  const { owner, group } = layer;
  if (!registry || !entry || !isValueAction(action) || (!isShared(layer) && !registry.owner))
    return undefined;

  const { key } = entry;
  // A group that has been removed has no layer of its own any more, so it is read as an empty one.
  const isGone = group !== undefined && !(await project.groupsOf(registry.name)).has(group);
  const found = await loadEntry(project, isGone ? { registry } : { registry, owner, group }, entry);
  const now = isGone
    ? { ...found, layers: [...found.layers, withValues(layer, new Map())] }
    : found;
  const isLock = isLockAction(action);
  const decode = (loaded: LoadedEntry) => valueFrom(loaded, loaded.layers.length);
  const withText = (text: string | null): LoadedEntry => {
    const values = new Map([
      [key, { value: text === null ? undefined : JSON.parse(text), version: 0 }],
    ]);
    return { ...now, layers: now.layers.with(-1, withValues(layer, values)) };
  };
  const after = await decode(isLock || newValue === SECRET_MARK ? now : withText(newValue));
  if (after.failed) {
    console.error(`Listeners were not notified of the change to ${key}. ${after.problem}`);
    return undefined;
  }
  const before =
    oldValue === SECRET_MARK ? undefined : await decode(isLock ? now : withText(oldValue));
  return {
    registry: registry.name,
    key,
    owner,
    action,
    ...(group !== undefined && { group }),
    oldValue: before?.failed ? undefined : copyValue(entry, before?.decoded),
    newValue: copyValue(entry, after.decoded),
  };
}
