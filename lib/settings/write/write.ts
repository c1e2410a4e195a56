import { createHash } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { settingsError } from "../../errors/settings-errors.ts";
import { parseInput } from "../../input/parse-input.ts";
import { storableText } from "../../input/storable-text.ts";
import type { ChangeFeed } from "../../store/change-feed.ts";
import { createCommitter, type Write } from "../../store/commit.ts";
import { createLayerLoader } from "../../store/layer-loader.ts";
import { createQueue } from "../../store/queue.ts";
import { layerId, type ValueStore } from "../../store/rows/value-rows.ts";
import { type ChangeSet, type Plan, plan } from "./plan.ts";
import { rulesFor } from "./validate.ts";

interface WriteResult extends Pick<Plan, "writes" | "loadedEntries"> {
  fingerprint: string;
}

export interface WriteOptions {
  /** Checks everything, and stores nothing. */
  dryRun?: boolean | undefined;
  /** The fingerprint of a dry run. If the writes are no longer those, it is a conflict. */
  expect?: string | undefined;
}

/** Commits a change set whole or not at all. */
export type Writer = (changeSet: ChangeSet, options?: WriteOptions) => Promise<WriteResult>;

const MAX_TRIES = 50;
const storableReason = storableText(0, Infinity).optional();

/**
 * The one write path. Hooks may be slow, so validation runs outside the transaction; the commit
 * then proves that nothing it saw has changed, and otherwise all of it runs again.
 */
export function createWriter(storage: ValueStore, feed: ChangeFeed): Writer {
  const enqueue = createQueue();
  const commit = createCommitter(storage);
  const reading = { ...storage, load: createLayerLoader(storage.db) };
  return async (changeSet, { dryRun, expect } = {}) => {
    const { author } = changeSet;
    const reason = parseInput(storableReason, changeSet.reason, { name: "reason" });
    return enqueue(queueKeysOf(changeSet), async () => {
      for (let tries = 0; tries < MAX_TRIES; tries++) {
        const readAt = tries === 0 ? feed.state : await feed.catchUp();
        const { loadedEntries, ...planned } = await plan(reading, changeSet, readAt);
        const { writes } = planned;
        const fingerprint = fingerprintOf(writes);
        if (expect !== undefined && expect !== fingerprint) {
          throw settingsError("preview_outdated");
        }
        if (dryRun || writes.length === 0) return { writes, loadedEntries, fingerprint };
        if (await commit({ ...planned, author, reason, readAt })) {
          feed.markWritten();
          return { writes, loadedEntries, fingerprint };
        }
        // Writers on other servers that have lost too must not all come back at the same moment.
        await sleep(Math.random() * tries * 2);
      }
      throw settingsError("write_contended");
    });
  };
}

/** Within one process, writers of one value take turns rather than undo each other's work. */
function queueKeysOf({ parts }: ChangeSet): string[] {
  const [only, other] = parts;
  if (!only || other) return [""];
  const { registry, owner, changes } = only;
  const keys = changes.map(({ key }) => key);
  const sections = rulesFor(registry, keys).map(({ section }) => section);
  return [...keys, ...sections].map(
    (key) => `${key}/${layerId({ registry: registry.name, owner })}`,
  );
}

function fingerprintOf(writes: readonly Write[]): string {
  const hash = createHash("sha256");
  for (const { registry, owner, key, before, after, secret } of writes) {
    const value =
      secret || after.sealed
        ? after.value !== undefined
        : [after.value].filter((each) => each !== undefined);
    hash.update(JSON.stringify([registry, owner, key, before.version, value, after.lock]));
  }
  return hash.digest("base64url");
}
