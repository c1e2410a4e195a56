import { batched } from "../shared/async/batch.ts";
import { comparePositions, endOf, type LogPosition, positionOf } from "./log-position.ts";
import { checkFormat } from "./migrate.ts";
import { type ChangeSummary, readSummaries } from "./rows/change-log.ts";
import type { StateRow } from "./rows/state-row.ts";
import type { Connection } from "./tables.ts";

const MAX_RECENT_CHANGES = 1000;
const MAX_WAIT_MS = 1000;
/** How long reads in code outlast a failing database. */
const MAX_STALENESS_MS = 750;

/**
 * Receives the changes, or undefined if anything may have changed: after a gap in the log, or after
 * an erasure, whose log row names no owner.
 */
type FeedListener = (changes: readonly ChangeSummary[] | undefined) => void;

export interface ChangeFeed {
  /** As of the last poll. */
  readonly state: StateRow;
  /**
   * Whether the last poll is recent enough for a read in code. It is not if this process has written
   * since, or has run no timers because it was busy or frozen.
   */
  isRecent(): boolean;
  /** Polls, unless the last poll is recent. It tolerates a very short outage. */
  refresh(): Promise<void>;
  /** Awaits a poll that begins after this call. Concurrent callers share one poll. */
  catchUp(): Promise<StateRow>;
  /** Call after this process writes. The feed then counts as outdated until its next poll. */
  markWritten(): void;
  /** Polls continuously, even when nobody is waiting. It does not keep the process alive. */
  startPolling(): void;
  /**
   * Adds a listener, which is notified of a change before any `catchUp` resolves. It stays as long as
   * `owner` does, so that the caches from before a hot reload can be collected.
   */
  follow(owner: object, listener: FeedListener): void;
  /** Resolves when the state changes or the feed closes, or after a second. It keeps no process alive. */
  waitForChange(): Promise<void>;
  /** The changes after a log position, if they are all still in memory. */
  changesAfter(position: LogPosition): readonly ChangeSummary[] | undefined;
  /** Aborts when the process is shutting down. `catchUp` still works, for requests in flight. */
  readonly closed: AbortSignal;
  close(): void;
}

/**
 * Polls the change log for all caches and listeners of one process. A database notification only
 * triggers an earlier poll, so a lost notification causes only a short delay.
 */
export async function createChangeFeed({
  pollDb,
  pollMs,
  onNotification,
}: Connection): Promise<ChangeFeed> {
  const stateQuery = pollDb.selectFrom("dialboard_state").selectAll().compile();
  const closing = new AbortController();
  const owners = new Set<WeakRef<object>>();
  const listeners = new WeakMap<object, FeedListener>();
  let waiters: { changed: Promise<void>; release(): void } | undefined;
  let recent: { after: number; changes: ChangeSummary[] } | undefined;
  let timer: NodeJS.Timeout | undefined;
  let isAlwaysOn = false;
  let writes = 0;
  // By the wall clock, because the monotonic one stops while a virtual machine is paused.
  let polledAt = Date.now();
  const wasPolledWithin = (milliseconds: number) => Math.abs(Date.now() - polledAt) < milliseconds;
  let lastSucceededAt: number | undefined;

  async function readState(): Promise<StateRow> {
    const [state] = (await pollDb.executeQuery(stateQuery)).rows;
    if (!state) throw new Error("The table dialboard_state is empty.");
    checkFormat(state.format);
    return state;
  }

  /**
   * Undefined if there are too many changes, or the log has a gap. A rename, for example, logs
   * nothing.
   */
  async function changesBetween(after: number, last: number) {
    if (last < after || last - after > MAX_RECENT_CHANGES) return undefined;
    const range = { after: endOf(after), before: endOf(last) };
    const changes = await readSummaries(pollDb, range, MAX_RECENT_CHANGES + 1);
    const changeSets = new Set(changes.map((change) => change.changeSet));
    return changes.length <= MAX_RECENT_CHANGES && changeSets.size === last - after
      ? changes
      : undefined;
  }

  function cacheRecent(changes: ChangeSummary[] | undefined, last: number) {
    const all = recent && changes ? [...recent.changes, ...changes] : [];
    const after =
      recent && changes ? (all.at(-MAX_RECENT_CHANGES - 1)?.changeSet ?? recent.after) : last;
    recent = { after, changes: all.filter((change) => change.changeSet > after) };
  }

  function reconnect(): Promise<StateRow> {
    recent = undefined;
    return readState();
  }

  async function poll(): Promise<StateRow> {
    const startedAt = Date.now();
    const writesBefore = writes;
    const before = feed.state;
    // After a pause, the first query may be what finds out that the connection has been dropped.
    const hasPaused = startedAt - (lastSucceededAt ?? startedAt) > MAX_WAIT_MS;
    lastSucceededAt = undefined;
    try {
      const state = await (hasPaused ? readState().catch(reconnect) : readState());
      lastSucceededAt = startedAt;
      if (!recent || state.lastChangeSet !== before.lastChangeSet) {
        const changes = recent && (await changesBetween(before.lastChangeSet, state.lastChangeSet));
        cacheRecent(changes, state.lastChangeSet);
        const isKnown = changes?.every(({ action }) => action !== "erase");
        for (const reference of owners) {
          const owner = reference.deref();
          if (owner) listeners.get(owner)?.(isKnown ? changes : undefined);
          else owners.delete(reference);
        }
      }
      [feed.state, polledAt] = [state, writes === writesBefore ? startedAt : -Infinity];
      if (
        state.lastChangeSet !== before.lastChangeSet ||
        state.accessVersion !== before.accessVersion
      )
        waiters?.release();
      return state;
    } catch (error) {
      // The next poll may reach a replica or a restored backup, where the same ids are other
      // changes.
      recent = undefined;
      throw error;
    }
  }

  function createWaiters() {
    let release = () => {};
    const changed = new Promise<void>((resolve) => {
      const timeout = setTimeout(() => release(), closing.signal.aborted ? 0 : MAX_WAIT_MS).unref();
      release = () => {
        clearTimeout(timeout);
        waiters = undefined;
        resolve();
      };
    });
    return { changed, release };
  }

  function schedulePoll() {
    if (closing.signal.aborted || timer) return;
    timer = setTimeout(() => {
      timer = undefined;
      if (!isAlwaysOn && !waiters) return;
      // The changes stay in the log, so a failed poll only delays them.
      feed.catchUp().then(schedulePoll, schedulePoll);
    }, pollMs).unref();
  }

  function pollIfWatched() {
    if (timer || isAlwaysOn || waiters) feed.catchUp().catch(() => {});
  }

  const feed = {
    state: await readState(),
    isRecent: () => wasPolledWithin(2 * pollMs),
    async refresh() {
      if (feed.isRecent()) return;
      await feed.catchUp().catch((error: unknown) => {
        if (!wasPolledWithin(MAX_STALENESS_MS)) throw error;
      });
    },
    closed: closing.signal,
    catchUp: batched<void, StateRow>(Infinity, poll),
    markWritten() {
      writes++;
      polledAt = -Infinity;
      pollIfWatched();
    },
    startPolling() {
      isAlwaysOn = true;
      schedulePoll();
    },
    follow(owner: object, listener: FeedListener) {
      listeners.set(owner, listener);
      owners.add(new WeakRef(owner));
    },
    waitForChange() {
      waiters ??= createWaiters();
      schedulePoll();
      return waiters.changed;
    },
    changesAfter(position: LogPosition) {
      if (!recent || comparePositions(position, endOf(recent.after)) < 0) return undefined;
      const { changes } = recent;
      const seen = changes.findLastIndex(
        (each) => comparePositions(positionOf(each), position) <= 0,
      );
      return changes.slice(seen + 1);
    },
    close() {
      closing.abort();
      clearTimeout(timer);
      [timer, isAlwaysOn] = [undefined, false];
      waiters?.release();
    },
  };
  recent = { after: feed.state.lastChangeSet, changes: [] };
  onNotification(pollIfWatched);
  return feed;
}
