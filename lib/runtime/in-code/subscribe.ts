import { setTimeout as sleep } from "node:timers/promises";
import type { Entry } from "../../catalog/compile/compile-entry.ts";
import type { CompiledRegistry } from "../../catalog/compile/compile-registries.ts";
import type { Project } from "../../settings/project.ts";
import { type LoadedEntry, valueFrom } from "../../settings/read/effective-value.ts";
import { loadEntry } from "../../settings/read/load-entries.ts";
import { entryStoredAs, storedKeys } from "../../settings/renamed-keys.ts";
import { andThen } from "../../shared/async/maybe-async.ts";
import { isReported } from "../../shared/errors/logger.ts";
import { isLockAction, isValueAction } from "../../shared/protocol/changes.ts";
import type { Setting } from "../../shared/protocol/setting-handle.ts";
import { isShared } from "../../shared/protocol/values.ts";
import type { ChangeFeed } from "../../store/change-feed.ts";
import { layerOfRow } from "../../store/layers.ts";
import { comparePositions, endOf, type LogPosition, positionOf } from "../../store/log-position.ts";
import { type LoggedChange, SECRET_MARK, scanLog } from "../../store/rows/change-log.ts";
import { withValues } from "../../store/rows/value-rows.ts";
import type { Opener } from "../project/opener.ts";
import { copyValue } from "./copy-value.ts";
import { findSetting } from "./find-setting.ts";
import type { LayerSource } from "./layer-source.ts";
import type { Listener, SettingChange } from "./settings-types.ts";
import { subscribeWhenOpen } from "./subscribe-when-open.ts";

const RETRY_MS = 1000;

type Only = { registry: CompiledRegistry; entry: Entry } | undefined;

/**
 * Calls the listener for each later change, from any process, in order. Returns a function that
 * unsubscribes.
 */
export function subscribe(
  opener: Opener,
  source: LayerSource,
  setting: Setting | undefined,
  listener: Listener<unknown>,
): () => void {
  const subscribedAt = new Date();
  const isOpen = opener.reachability().status().lastReachedAt !== undefined;
  const only =
    setting && andThen(opener.definitions([setting]), (each) => findSetting(each, setting));
  const open = () =>
    andThen(only, (found) => andThen(opener.storage(), ({ feed }) => ({ feed, found })));
  return subscribeWhenOpen(open, ({ feed, found }) => {
    const stopping = new AbortController();
    const stop = () => stopping.abort();
    feed.closed.addEventListener("abort", stop, { signal: stopping.signal });
    stopping.signal.addEventListener("abort", feed.watch("subscription"));
    if (feed.closed.aborted) stop();
    const start = isOpen ? startNow(feed) : startLate(feed, subscribedAt, source.startedFrom);
    follow({ opener, feed, only: found, listener, stopped: stopping.signal }, start);
    return stop;
  });
}

async function notify(listener: Listener<unknown>, change: SettingChange) {
  try {
    await listener(change);
  } catch (error) {
    console.error(`A listener for ${change.key} failed:`, error);
  }
}

/** Where in the log a subscription begins, and which of the changes from there on are news to it. */
interface LogStart {
  after: LogPosition;
  from?: string | undefined;
  isNews(row: LoggedChange): boolean;
}

/** At the feed's position, so that no change is missed between a read and the subscription. */
function startNow({ state }: ChangeFeed): LogStart {
  return { after: endOf(state.lastChangeSet), isNews: () => true };
}

/**
 * For a subscription from before the database was reached. It gets what has changed since it was made. If
 * reads have used the file of last known values, it also gets the shared changes that the file lacked.
 */
function startLate(
  feed: ChangeFeed,
  subscribedAt: Date,
  fileChangeSet: number | undefined,
): LogStart {
  const { lastChangeSet } = feed.state;
  if (fileChangeSet !== undefined) {
    const isNews = (row: LoggedChange) =>
      row.changeSet > lastChangeSet ||
      isShared(layerOfRow(row)) ||
      new Date(row.at) >= subscribedAt;
    return { after: endOf(Math.min(fileChangeSet, lastChangeSet)), isNews };
  }
  // To search the log by time is not worth it for the moment that opening usually takes.
  if (Date.now() - subscribedAt.getTime() < RETRY_MS) return startNow(feed);
  return { after: endOf(0), from: subscribedAt.toISOString(), isNews: () => true };
}

interface Subscription {
  opener: Opener;
  feed: ChangeFeed;
  only: Only;
  listener: Listener<unknown>;
  stopped: AbortSignal;
}

async function follow({ opener, feed, only, listener, stopped }: Subscription, start: LogStart) {
  for (let { after, from } = start; !stopped.aborted; ) {
    try {
      const before = endOf(feed.state.lastChangeSet);
      if (comparePositions(after, before) === 0 || !feed.reachability.isReachable) {
        await feed.waitForChange();
        continue;
      }
      const project = await opener.project();
      const key = only && storedKeys(feed.state, only.registry)(only.entry.key);
      const filter = { registry: only?.registry.name, key, after, before, from };
      for await (const row of scanLog(project.db, filter)) {
        const change =
          stopped.aborted || !start.isNews(row) ? undefined : await toChange(project, row);
        if (stopped.aborted) return;
        after = positionOf(row);
        if (change) await notify(listener, change);
      }
      after = before;
      from = undefined;
    } catch (error) {
      if (stopped.aborted) return;
      if (!isReported(error))
        console.error("Dialboard could not read changes, and will try again:", error);
      await sleep(RETRY_MS, undefined, { ref: false });
    }
  }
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
