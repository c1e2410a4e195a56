import { batched } from "../async/batch.ts";
import { checkFormat } from "./migrate.ts";
import {
  comparePlaces,
  endOf,
  type Notice,
  type Position,
  placeOf,
  readNotices,
} from "./rows/change-log.ts";
import type { State } from "./rows/state-row.ts";
import type { Connection } from "./tables.ts";

const MOST_NOTICES = 1000;
const QUIET_MS = 1000;

/** Gets what has changed, or undefined if that may be anything: after a gap, or an erasure, which names no owner. */
type Follower = (notices: readonly Notice[] | undefined) => void;

export interface Feed {
  /** As of the last look. */
  readonly state: State;
  /** When the last good look began, by `performance.now()`. */
  readonly lookedAt: number;
  /** Takes a look that begins after this call. Callers who ask together share one. */
  catchUp(): Promise<State>;
  /** Takes a look soon, if anybody is waiting for news. */
  wake(): void;
  /** Keeps looking while nobody waits too, without keeping the process alive. */
  keepLooking(): void;
  /** Followers are told before any `catchUp` resolves. */
  follow(follower: Follower): void;
  /** Resolves once the state has moved or the feed is closed, and otherwise within a second. */
  waitForNews(): Promise<void>;
  /** The changes after a place, if they are all still in memory. */
  noticesAfter(place: Position): readonly Notice[] | undefined;
  /** Aborts when the process is shutting down. `catchUp` still works, for requests in flight. */
  readonly closed: AbortSignal;
  close(): void;
}

/**
 * Follows the log, for every cache and listener of one process. A notification only makes it look
 * sooner than it would have, so one that is lost costs a short delay.
 */
export async function createFeed({ lookout, pollMs, onNotice }: Connection): Promise<Feed> {
  const stateQuery = lookout.selectFrom("dialboard_state").selectAll().compile();
  const closing = new AbortController();
  const followers: Follower[] = [];
  let waiters: { news: Promise<void>; release(): void } | undefined;
  let recent: { after: number; notices: Notice[] } | undefined;
  let timer: NodeJS.Timeout | undefined;
  let isAlwaysOn = false;

  async function readState(): Promise<State> {
    const [state] = (await lookout.executeQuery(stateQuery)).rows;
    if (!state) throw new Error("The table dialboard_state is empty.");
    checkFormat(state.format);
    return state;
  }

  /** Undefined if they are many, or the log lacks some: a rename, for one, logs nothing. */
  async function noticesBetween(after: number, last: number) {
    if (last < after || last - after > MOST_NOTICES) return undefined;
    const stretch = { after: endOf(after), before: endOf(last) };
    const notices = await readNotices(lookout, stretch, MOST_NOTICES + 1);
    const changeSets = new Set(notices.map((notice) => notice.changeSet));
    return notices.length <= MOST_NOTICES && changeSets.size === last - after ? notices : undefined;
  }

  function remember(notices: Notice[] | undefined, last: number) {
    const all = recent && notices ? [...recent.notices, ...notices] : [];
    const after = recent && notices ? (all.at(-MOST_NOTICES - 1)?.changeSet ?? recent.after) : last;
    recent = { after, notices: all.filter((notice) => notice.changeSet > after) };
  }

  async function look(): Promise<State> {
    const startedAt = performance.now();
    const before = feed.state;
    try {
      const state = await readState();
      if (!recent || state.lastChangeSet !== before.lastChangeSet) {
        const notices = recent && (await noticesBetween(before.lastChangeSet, state.lastChangeSet));
        remember(notices, state.lastChangeSet);
        const isKnown = notices?.every(({ action }) => action !== "erase");
        for (const follower of followers) follower(isKnown ? notices : undefined);
      }
      [feed.state, feed.lookedAt] = [state, startedAt];
      if (
        state.lastChangeSet !== before.lastChangeSet ||
        state.accessVersion !== before.accessVersion
      )
        waiters?.release();
      return state;
    } catch (error) {
      // What answers next may be a replica or a backup, where the same ids mean other changes.
      recent = undefined;
      throw error;
    }
  }

  function createWaiters() {
    let release = () => {};
    const news = new Promise<void>((resolve) => {
      const quiet = setTimeout(() => release(), closing.signal.aborted ? 0 : QUIET_MS);
      release = () => {
        clearTimeout(quiet);
        waiters = undefined;
        resolve();
      };
    });
    return { news, release };
  }

  function poll() {
    if (closing.signal.aborted || timer) return;
    timer = setTimeout(() => {
      timer = undefined;
      if (!isAlwaysOn && !waiters) return;
      // The log keeps everything, so a failed look costs only a delay.
      feed.catchUp().then(poll, poll);
    }, pollMs).unref();
  }

  const lookedAt = performance.now();
  const feed = {
    state: await readState(),
    lookedAt,
    closed: closing.signal,
    catchUp: batched<void, State>(Infinity, look),
    wake() {
      if (timer || isAlwaysOn || waiters) feed.catchUp().catch(() => {});
    },
    keepLooking() {
      isAlwaysOn = true;
      poll();
    },
    follow: (follower: Follower) => void followers.push(follower),
    waitForNews() {
      waiters ??= createWaiters();
      poll();
      return waiters.news;
    },
    noticesAfter(place: Position) {
      if (!recent || comparePlaces(place, endOf(recent.after)) < 0) return undefined;
      const { notices } = recent;
      const seen = notices.findLastIndex((each) => comparePlaces(placeOf(each), place) <= 0);
      return notices.slice(seen + 1);
    },
    close() {
      closing.abort();
      clearTimeout(timer);
      [timer, isAlwaysOn] = [undefined, false];
      waiters?.release();
    },
  };
  recent = { after: feed.state.lastChangeSet, notices: [] };
  onNotice(feed.wake);
  return feed;
}
