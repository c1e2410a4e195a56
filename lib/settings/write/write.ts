import { createHash } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { countDependents, endDependents, findDependents } from "../../groups/dependents.ts";
import type { GroupPlan } from "../../groups/plan-groups.ts";
import { forEachInTurns } from "../../shared/async/turns.ts";
import { refusal } from "../../shared/errors/refusal.ts";
import { settingsError } from "../../shared/errors/settings-errors.ts";
import { parseInput } from "../../shared/input/parse-input.ts";
import { storableText } from "../../shared/input/storable-text.ts";
import type { ChangeFeed } from "../../store/change-feed.ts";
import { createCommitter } from "../../store/commit.ts";
import { createLayerLoader } from "../../store/layer-loader.ts";
import { valueId } from "../../store/layers.ts";
import { type LockWait, lockedError } from "../../store/lock-wait.ts";
import type { Commit, Write } from "../../store/planned-commit.ts";
import { createQueue } from "../../store/queue.ts";
import { createLockWait } from "../../store/write-lock.ts";
import type { ChangeSet } from "./change-set.ts";
import { requireMeantGroups } from "./meant-groups.ts";
import { type Plan, type PlanStorage, plan } from "./plan.ts";
import { queueKeysOf } from "./queue-keys.ts";
import { costOf, trySpending } from "./write-cost.ts";

export interface WriteResult extends Pick<Plan, "writes" | "loadedEntries" | "newFiles"> {
  /** How much ends with the groups that it removes. */
  dependents: ReturnType<typeof countDependents>;
  fingerprint: string;
  needsApproval: boolean;
}

export interface WriteOptions {
  /** Checks everything, and stores nothing. */
  dryRun?: boolean | undefined;
  /** The fingerprint of a dry run. If the writes now differ from that run's, it is a conflict. */
  expect?: string | undefined;
}

/** Commits a change set whole or not at all. */
export type Writer = (
  changeSet: ChangeSet,
  options?: WriteOptions & {
    /** A dry run that does not refuse changes for lack of approval. */
    toPropose?: boolean;
  },
) => Promise<WriteResult>;

const MAX_TRIES = 50;
const MAX_UNAPPROVED = 100;
const storableReason = storableText(0, Infinity).optional();

/**
 * The only write path, with optimistic concurrency. Hooks may be slow, so validation runs outside
 * the transaction. The commit checks that nothing read for validation has changed. If something
 * has, the whole write is retried.
 */
export function createWriter(storage: Omit<PlanStorage, "load">, feed: ChangeFeed): Writer {
  const enqueue = createQueue();
  const commit = createCommitter(storage);
  const batchedStorage = { ...storage, load: createLayerLoader(storage.db) };

  async function writeWithRetries(
    changeSet: ChangeSet,
    { toPropose, dryRun, expect }: NonNullable<Parameters<Writer>[1]>,
    wait: LockWait,
  ): Promise<WriteResult> {
    const { author, audience, proposal, reason } = changeSet;
    for (let tries = 0; tries < MAX_TRIES; tries++) {
      await allowanceFor(changeSet)?.check(storage.db);
      // Changes to groups are planned on a cached tree, which must be current.
      const readAt =
        tries === 0 && !changeSet.groupChanges?.length ? feed.state : await feed.catchUp();
      const { groupPlans, loadedEntries, unapproved, ...planned } = await plan(
        batchedStorage,
        changeSet,
        readAt,
      );
      await requireMeantGroups(changeSet, feed);
      const { writes, newFiles } = planned;
      const needsApproval = unapproved.length > 0;
      if (needsApproval && audience !== "code" && !toPropose && !proposal?.link.approver)
        throw refusal("needs_approval", unapproved.slice(0, MAX_UNAPPROVED));
      proposal?.check(writes);
      const fingerprint = await fingerprintOf(writes);
      if (expect !== undefined && expect !== fingerprint) {
        throw settingsError("preview_outdated");
      }
      const dependents = countDependents(await findDependents(storage.db, groupPlans), groupPlans);
      const result = { dependents, writes, loadedEntries, newFiles, fingerprint, needsApproval };
      if (dryRun || toPropose || writes.length === 0) return result;
      const claim = claimFor(changeSet, writes, groupPlans);
      const isStored = await wait.inQueue((ticket) =>
        commit({ ...planned, author, reason, readAt, claim, proposal: proposal?.link, ticket }),
      );
      if (isStored) {
        feed.markWritten();
        return result;
      }
      // Random backoff, so that writers on different servers don't all retry at the same moment.
      await sleep(Math.random() * tries * 2);
    }
    throw settingsError("write_contended");
  }

  return async (changeSet, options = {}) => {
    parseInput(storableReason, changeSet.reason, { name: "reason" });
    const wait = createLockWait(storage.db);
    return wait.inQueue((ticket) =>
      enqueue(queueKeysOf(changeSet), async () => {
        if (!ticket.redeem()) throw lockedError();
        return writeWithRetries(changeSet, options, wait);
      }),
    );
  };
}

/** A proposal was counted when it was made. */
const allowanceFor = ({ access, proposal }: ChangeSet) => (proposal ? undefined : access.allowance);

/** What a change set stores beside its writes, in their transaction. */
function claimFor(
  changeSet: ChangeSet,
  writes: readonly Write[],
  groupPlans: readonly GroupPlan[],
): Commit["claim"] {
  const { author, proposal, reason } = changeSet;
  const allowance = allowanceFor(changeSet);
  if (!allowance && !proposal && groupPlans.length === 0) return undefined;
  return async (trx) => {
    if (allowance && !(await trySpending(trx, allowance, await costOf(writes, reason))))
      return false;
    if (proposal && !(await proposal.claim(trx, writes))) return false;
    await endDependents(trx, await findDependents(trx, groupPlans), author);
    return true;
  };
}

async function fingerprintOf(writes: readonly Write[]): Promise<string> {
  const hash = createHash("sha256");
  await forEachInTurns(writes, (write) => {
    const { key, before, after, secret } = write;
    const value =
      secret || after.sealed
        ? after.value !== undefined
        : [after.value].filter((each) => each !== undefined);
    hash.update(JSON.stringify([valueId(write, key), before.version, value, after.lock]));
  });
  return hash.digest("base64url");
}
