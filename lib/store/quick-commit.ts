// On PostgreSQL a transaction takes four or five round trips. Plain saves need only one, if this
// process knows every change set since they were planned, because it has made them all.
import { sql } from "kysely";
import { databaseError, isAnswerLost } from "./database-errors.ts";
import type { Commit } from "./planned-commit.ts";
import { ValueSet } from "./read-sets.ts";
import { asOneStatement } from "./rows/json-rows.ts";
import { CHANNEL, type StateRow } from "./rows/state-row.ts";
import type { ValueStore } from "./rows/value-rows.ts";
import { isPostgres } from "./tables.ts";
import { changesOwner, statementsFor } from "./write-rows.ts";

const MAX_REMEMBERED = 8;
const MAX_CHARACTERS = 1024 * 1024;

/** The change sets of one transaction: those after one id, up to and including another. */
interface Committed {
  after: number;
  upTo: number;
  written: ValueSet;
}

type ExpectedState = Pick<StateRow, "lastChangeSet" | "format">;

function isPlain({ claim, files, writes }: Commit): boolean {
  return !claim && files.length === 0 && !writes.some(changesOwner);
}

export class QuickCommitter {
  readonly #storage: ValueStore;
  /** This process's latest transactions, with no other between them. */
  #recent: Committed[] = [];

  constructor(storage: ValueStore) {
    this.#storage = storage;
  }

  /** Call after committing change sets in any other way. */
  remember(commits: readonly Commit[], upTo: number): void {
    if (!isPostgres(this.#storage.db)) return;
    const after = upTo - commits.length;
    const written = new ValueSet();
    for (const { writes } of commits) for (const write of writes) written.add(write);
    const earlier = this.#recent.at(-1)?.upTo === after ? this.#recent : [];
    this.#recent = [...earlier, { after, upTo, written }].slice(-MAX_REMEMBERED);
  }

  /** Stores all of these change sets, or returns false and stores none. */
  async tryToCommit(commits: readonly Commit[]): Promise<boolean> {
    if (!isPostgres(this.#storage.db) || !commits.every(isPlain)) return false;
    const state = this.#stateInWhichAllHold(commits);
    if (!state) return false;
    for (const { ticket } of commits) ticket.redeem();
    const isStored = await this.#storeIfAt(state, commits);
    if (isStored) this.remember(commits, state.lastChangeSet + commits.length);
    else for (const { ticket } of commits) ticket.waitAgain();
    return isStored;
  }

  /** The latest state that is known, unless a plan may be outdated in it. */
  #stateInWhichAllHold(commits: readonly Commit[]): ExpectedState | undefined {
    const ownLast = this.#recent.at(-1)?.upTo ?? 0;
    const lastChangeSet = Math.max(ownLast, ...commits.map(({ readAt }) => readAt.lastChangeSet));
    const knownAfter = lastChangeSet === ownLast ? (this.#recent[0]?.after ?? 0) : lastChangeSet;
    const inBatch = new ValueSet();
    for (const { readAt, readSet, writes } of commits) {
      if (readAt.lastChangeSet < knownAfter) return undefined;
      const since = this.#recent.filter(({ upTo }) => upTo > readAt.lastChangeSet);
      const written = [inBatch, ...since.map((each) => each.written)];
      if (readSet.some((read) => written.some((each) => each.overlaps(read)))) return undefined;
      for (const write of writes) inBatch.add(write);
    }
    return { lastChangeSet, format: Math.min(...commits.map(({ readAt }) => readAt.format)) };
  }

  /** One statement, which takes the write lock if that is free and the state is as expected. */
  async #storeIfAt({ lastChangeSet, format }: ExpectedState, commits: readonly Commit[]) {
    const queries = [];
    let characters = 0;
    for (const { query, size } of statementsFor(this.#storage, commits, lastChangeSet)) {
      characters += size;
      if (characters > MAX_CHARACTERS) return false;
      queries.push(query(sql`exists (select from step0)`));
    }
    const takeLock = sql`update dialboard_state set "lastChangeSet" = ${lastChangeSet + commits.length}
      where id = (select id from dialboard_state
        where "lastChangeSet" = ${lastChangeSet} and format = ${format} for update skip locked)
      returning id`;
    const statement = asOneStatement(
      [takeLock, ...queries],
      sql`select pg_notify(${CHANNEL}, current_schema()) from step0`,
    );
    return this.#storage.db.connection().execute(async (connection) => {
      try {
        return (await statement.execute(connection)).rows.length > 0;
      } catch (error) {
        if (isAnswerLost(error)) throw databaseError("unconfirmed", error);
        // The transaction that follows will meet the same error, or know what to do about it.
        return false;
      }
    });
  }
}
