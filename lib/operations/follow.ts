import type { Feed } from "../store/feed.ts";
import { comparePlaces, endOf, type Position } from "../store/log.ts";

const QUIET_MS = 1000;

/** A part of the log, between two places. */
export interface Stretch {
  after: Position;
  before: Position;
}

/** The log from a place on, in stretches as it grows, with an undefined for each quiet spell. */
export async function* followLog(feed: Feed, start: Position): AsyncGenerator<Stretch | undefined> {
  for (let after = start; !feed.closed.aborted; ) {
    const before = endOf(feed.state.lastChangeSet);
    const isNews = comparePlaces(before, after) !== 0;
    yield isNews ? { after, before } : undefined;
    after = before;
    if (feed.state.lastChangeSet === after[0]) await feed.waitForNews(QUIET_MS);
  }
}
