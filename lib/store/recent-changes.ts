import { createPause } from "../shared/async/turns.ts";
import { comparePositions, endOf, type LogPosition, positionOf } from "./log-position.ts";
import { type ChangeSummary, readSummaries } from "./rows/change-log.ts";
import type { Database } from "./tables.ts";

const MAX_KEPT = 1000;
const PAGE_SIZE = 2000;
/** Every request waits while the feed reads. Beyond this, to load the cached layers again is quicker. */
const MAX_READ = 25_000;

/**
 * The changes of the change sets that follow `after`, up to `last`. Undefined if there are too many, or
 * the log has a gap. A rename, for example, logs nothing.
 */
export async function readChangesBetween(
  db: Database,
  after: number,
  last: number,
): Promise<ChangeSummary[] | undefined> {
  if (last < after || last - after > MAX_READ) return undefined;
  const changes: ChangeSummary[] = [];
  const range = { after: endOf(after), before: endOf(last) };
  const pause = createPause();
  while (changes.length <= MAX_READ) {
    const page = await readSummaries(db, range, PAGE_SIZE);
    changes.push(...page);
    const end = page[PAGE_SIZE - 1];
    if (!end) {
      const changeSets = new Set(changes.map((change) => change.changeSet));
      return changeSets.size === last - after ? changes : undefined;
    }
    range.after = positionOf(end);
    await pause();
  }
  return undefined;
}

/** The latest changes, in whole change sets, so that a listener who is up to date needs no query. */
export class RecentChanges {
  /** It has every change of the change sets that follow this one. */
  #after: number;
  #changes: ChangeSummary[] = [];

  constructor(lastChangeSet: number) {
    this.#after = lastChangeSet;
  }

  add(changes: readonly ChangeSummary[]): void {
    const all = this.#changes.concat(changes);
    this.#after = all.at(-MAX_KEPT - 1)?.changeSet ?? this.#after;
    this.#changes = all.filter((change) => change.changeSet > this.#after);
  }

  /** Undefined unless all of them are still here. */
  since(position: LogPosition): readonly ChangeSummary[] | undefined {
    if (comparePositions(position, endOf(this.#after)) < 0) return undefined;
    const seen = this.#changes.findLastIndex(
      (each) => comparePositions(positionOf(each), position) <= 0,
    );
    return this.#changes.slice(seen + 1);
  }
}
