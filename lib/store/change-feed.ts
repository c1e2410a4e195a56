import { setTimeout as sleep } from "node:timers/promises";
import { batched } from "../shared/async/batch.ts";
import { markReported } from "../shared/errors/logger.ts";
import { checkReadable } from "./health.ts";
import type { LogPosition } from "./log-position.ts";
import { checkFormat } from "./migrate.ts";
import { createPollTimer, type Watcher } from "./poll-timer.ts";
import { MAX_AWAITED_PAUSE_MS, Reachability } from "./reachability.ts";
import { RecentChanges, readChangesBetween } from "./recent-changes.ts";
import type { ChangeSummary } from "./rows/change-log.ts";
import type { StateRow } from "./rows/state-row.ts";
import type { Connection } from "./tables.ts";

const MAX_WAIT_MS = 1000;
/** How long reads in code outlast a failing database, unless they may use the last known values. */
const MAX_STALENESS_MS = 750;

/**
 * Receives the changes, or undefined if anything may have changed: after a gap in the log, or after
 * an erasure, whose log row names no owner. `erasures` has those rows.
 */
type FeedListener = (
  changes: readonly ChangeSummary[] | undefined,
  erasures: readonly ChangeSummary[],
) => void;

export interface ChangeFeed {
  /** As of the last poll. */
  readonly state: StateRow;
  readonly reachability: Reachability;
  /**
   * Whether the last poll is recent enough for a read in code. It is not if this process has written
   * since. Halfway there it starts the next poll, so that a busy process never waits for one.
   */
  isRecent(): boolean;
  /** Polls, unless the last poll is recent. It tolerates a very short outage. */
  refresh(): Promise<void>;
  /** Awaits a poll that begins after this call. Concurrent callers share one poll. */
  catchUp(): Promise<StateRow>;
  /** Starts a poll if a write has been announced, the feed has been idle for long, or a retry is due. */
  startPollIfDue(): void;
  /** Call after this process writes. The feed then counts as outdated until its next poll. */
  markWritten(): void;
  /** Call if the values can't be read. The database then counts as unreachable until they can. */
  markUnreadable(error: unknown): void;
  markReadable(): void;
  /** Keeps the feed polling until the returned function is called. It keeps no process alive. */
  watch(watcher: Watcher): () => void;
  /**
   * Adds a listener, which is notified of a change before any `catchUp` resolves. It stays as long as
   * `owner` does, so that the caches from before a hot reload can be collected.
   */
  follow(owner: object, listener: FeedListener): void;
  /** Resolves when a poll finds a new state, at `endWaits`, or after a second. It keeps no process alive. */
  waitForChange(): Promise<void>;
  endWaits(): void;
  /** The changes after a log position, if they are all still in memory. */
  changesAfter(position: LogPosition): readonly ChangeSummary[] | undefined;
  /** Aborts when the process is shutting down. `catchUp` still works, for requests in flight. */
  readonly closed: AbortSignal;
  close(): void;
}

function createListeners() {
  const owners = new Set<WeakRef<object>>();
  const listeners = new WeakMap<object, FeedListener>();
  return {
    add(owner: object, listener: FeedListener) {
      listeners.set(owner, listener);
      owners.add(new WeakRef(owner));
    },
    notify(changes: readonly ChangeSummary[] | undefined) {
      const erasures = changes?.filter(({ action }) => action === "erase") ?? [];
      for (const reference of owners) {
        const owner = reference.deref();
        if (owner) listeners.get(owner)?.(erasures.length > 0 ? undefined : changes, erasures);
        else owners.delete(reference);
      }
    },
  };
}

/** All who wait share one promise and one timer. */
function createWaiters() {
  let waiting: { promise: Promise<void>; resolve(): void; timer: NodeJS.Timeout } | undefined;
  function release() {
    clearTimeout(waiting?.timer);
    waiting?.resolve();
    waiting = undefined;
  }
  function wait(): Promise<void> {
    if (waiting) return waiting.promise;
    let resolve = () => {};
    const promise = new Promise<void>((done) => {
      resolve = done;
    });
    waiting = { promise, resolve, timer: setTimeout(release, MAX_WAIT_MS).unref() };
    return promise;
  }
  return { wait, release };
}

/**
 * Follows the change log for all caches and listeners of one process. Readers ask for the polls that
 * they need, so an idle process makes almost none, and a lost notification never makes a read stale.
 */
export async function createChangeFeed(connection: Connection): Promise<ChangeFeed> {
  const { db, pollDb, pollMs, idlePollMs } = connection;
  const stateQuery = pollDb.selectFrom("dialboard_state").selectAll().compile();
  const closing = new AbortController();
  const reachability = new Reachability();
  const listeners = createListeners();
  const waiters = createWaiters();
  const timer = createPollTimer(connection, reachability, {
    isNotified: () => connection.isListening() && !hasMissedNotification,
    poll: pollInBackground,
  });
  /** Undefined after a failure. The next poll may reach a replica or a restored backup, where the same ids are other changes. */
  let recent: RecentChanges | undefined;
  let writes = 0;
  let writesSeen = 0;
  /** Whether a write has been announced since the last poll began. */
  let isAnnounced = false;
  let hasReaders = false;
  let hasMissedNotification = false;
  let isUnreadable = false;
  let isCheckingTables = false;
  let pollsUnderWay = 0;
  // By the wall clock, because the monotonic one stops while a virtual machine is paused.
  let polledAt = Date.now();
  const ageOfPoll = () => (writes === writesSeen ? Math.abs(Date.now() - polledAt) : Infinity);

  async function readState(): Promise<StateRow> {
    const [state] = (await pollDb.executeQuery(stateQuery)).rows;
    if (!state) throw new Error("The table dialboard_state is empty.");
    checkFormat(state.format);
    return state;
  }

  /** After a pause, the first query may be what finds out that the connection has been dropped. */
  function readStateAfterPause(): Promise<StateRow> {
    const startedAt = Date.now();
    return readState().catch((error: unknown) => {
      // A server that is silent would only keep everybody waiting twice as long.
      if (Date.now() - startedAt > MAX_WAIT_MS) throw error;
      recent = undefined;
      return readState();
    });
  }

  async function followLog(): Promise<StateRow> {
    const before = feed.state;
    const wasAnnounced = isAnnounced;
    isAnnounced = false;
    const hasPaused = recent !== undefined && Date.now() - polledAt > MAX_WAIT_MS;
    const state = await (hasPaused ? readStateAfterPause() : readState());
    const hasNewChanges = state.lastChangeSet !== before.lastChangeSet;
    if (!recent || hasNewChanges) {
      const changes =
        recent && (await readChangesBetween(pollDb, before.lastChangeSet, state.lastChangeSet));
      if (changes) recent?.add(changes);
      else recent = new RecentChanges(state.lastChangeSet);
      hasMissedNotification ||= changes !== undefined && !wasAnnounced && !isAnnounced;
      listeners.notify(changes);
    }
    feed.state = state;
    if (hasNewChanges || state.accessVersion !== before.accessVersion) waiters.release();
    return state;
  }

  function recordFailure(error: unknown, attemptedAt: number) {
    if (!closing.signal.aborted) reachability.recordFailure(error, attemptedAt);
  }

  function markReadable() {
    if (!isUnreadable) return;
    isUnreadable = false;
    if (recent) reachability.recordSuccess();
  }

  /** Apart from the poll, so that what is cached can still be served while a table is locked. */
  async function checkTables() {
    if (isCheckingTables || reachability.untilRetry() > 0) return;
    isCheckingTables = true;
    const startedAt = Date.now();
    try {
      await checkReadable(db);
      markReadable();
    } catch (error) {
      recordFailure(error, startedAt);
    }
    isCheckingTables = false;
  }

  async function poll(): Promise<StateRow> {
    if (!recent && !reachability.isReachable)
      await sleep(reachability.untilRetry(MAX_AWAITED_PAUSE_MS));
    const startedAt = Date.now();
    const writesBefore = writes;
    try {
      const state = await followLog();
      polledAt = startedAt;
      writesSeen = writesBefore;
      if (isUnreadable) checkTables();
      else reachability.recordSuccess();
      return state;
    } catch (error) {
      recent = undefined;
      isUnreadable = false;
      recordFailure(error, startedAt);
      throw error;
    } finally {
      timer.restart();
    }
  }
  const catchUp = batched<void, StateRow>(Infinity, poll);

  function pollInBackground() {
    if (closing.signal.aborted) return;
    pollsUnderWay++;
    // The changes stay in the log, so a failed poll only delays them.
    catchUp()
      .catch(() => {})
      .finally(() => pollsUnderWay--);
  }

  function startPoll() {
    if (pollsUnderWay === 0 && reachability.untilRetry() === 0) pollInBackground();
  }

  function announce() {
    isAnnounced = true;
    const isBeingRead = hasReaders && Date.now() - polledAt < 2 * pollMs;
    if (recent && (isBeingRead || timer.isWatched())) pollInBackground();
  }

  const feed = {
    state: await readState(),
    reachability,
    isRecent() {
      const age = ageOfPoll();
      hasReaders = true;
      if (age > pollMs) startPoll();
      return age < 2 * pollMs;
    },
    async refresh() {
      if (feed.isRecent()) return;
      await feed.catchUp().catch((error: unknown) => {
        if (ageOfPoll() >= MAX_STALENESS_MS) throw error;
      });
    },
    catchUp,
    startPollIfDue() {
      if (isAnnounced || ageOfPoll() > idlePollMs || !reachability.isReachable) startPoll();
    },
    markWritten() {
      writes++;
      announce();
    },
    markUnreadable(error: unknown) {
      isUnreadable = true;
      // Many reads fail together, which must not count as many attempts.
      if (reachability.isReachable) recordFailure(error, Date.now());
      else markReported(error);
      timer.restart();
    },
    markReadable,
    watch: (watcher: Watcher) => (closing.signal.aborted ? () => {} : timer.watch(watcher)),
    follow: listeners.add,
    waitForChange: waiters.wait,
    endWaits: waiters.release,
    changesAfter: (position: LogPosition) => recent?.since(position),
    closed: closing.signal,
    close() {
      closing.abort();
      timer.stop();
      waiters.release();
    },
  };
  recent = new RecentChanges(feed.state.lastChangeSet);
  reachability.recordSuccess();
  connection.onNotification(() => {
    hasMissedNotification = false;
    announce();
  });
  connection.onSlowQuery(startPoll);
  return feed;
}
