import type { Project } from "../settings/project.ts";
import { type LogFilter, type LoggedChange, type Position, scanLog } from "../store/log.ts";
import { readState } from "../store/state.ts";

const LAST = 999_999_999;
const QUIET_MS = 600;

/** The place after everything that has been logged so far. */
export async function endOfLog({ db }: Project): Promise<Position> {
  return [(await readState(db)).lastChangeSet, LAST];
}

/**
 * The changes after a place, as they are made, with an undefined for each quiet spell. `filter` is
 * asked before each batch and in each quiet spell, and can end it all by throwing.
 */
export async function* followLog(
  project: Project,
  start: Position,
  filter: () => LogFilter | Promise<LogFilter>,
): AsyncGenerator<LoggedChange | undefined> {
  const { db, feed } = project;
  for (
    let after = start, news = true;
    !feed.closed.aborted;
    news = await feed.hasNews(after[0], QUIET_MS)
  ) {
    const wanted = await filter();
    if (!news) {
      yield undefined;
      continue;
    }
    const [last] = await endOfLog(project);
    yield* scanLog(db, { ...wanted, after, before: [last + 1, 0] });
    after = [last, LAST];
  }
}
