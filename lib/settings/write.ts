import { createHash } from "node:crypto";
import { DialboardError } from "../model/error.ts";
import { commit, type Write } from "../store/commit.ts";
import { readState } from "../store/state.ts";
import type { Storage } from "../store/values.ts";
import { type ChangeSet, type Plan, plan } from "./plan.ts";
import { createQueue } from "./queue.ts";

export interface Outcome extends Pick<Plan, "writes" | "views"> {
  fingerprint: string;
}

export interface WriteOptions {
  /** Checks everything, and stores nothing. */
  dryRun?: boolean | undefined;
  /** The fingerprint of a dry run. If the writes are no longer those, it is a conflict. */
  expect?: string | undefined;
}

/** Commits a change set whole or not at all. */
export type Writer = (changeSet: ChangeSet, options?: WriteOptions) => Promise<Outcome>;

const MOST_TRIES = 50;

/**
 * The one write path. Hooks may be slow, so validation runs outside the transaction; the commit
 * then proves that nothing it saw has changed, and otherwise all of it runs again.
 */
export function createWriter(storage: Storage): Writer {
  // Within one process, writers to one layer take turns rather than undo each other's work.
  const inTurn = createQueue();

  return (changeSet, { dryRun, expect } = {}) => {
    const { parts, author, reason } = changeSet;
    const [only] = parts.length === 1 ? parts : [];
    return inTurn(only ? `${only.registry.name}/${only.owner ?? ""}` : "", async () => {
      for (let tries = 0; tries < MOST_TRIES; tries++) {
        const { lastChangeSet: readAt, erasedVersion } = await readState(storage.db);
        const { views, ...planned } = await plan(storage, changeSet, erasedVersion);
        const { writes } = planned;
        const fingerprint = fingerprintOf(writes);
        if (expect !== undefined && expect !== fingerprint) {
          throw new DialboardError(
            "conflict",
            "Values have changed since the preview, so nothing was done. Look at it again.",
          );
        }
        if (
          dryRun ||
          writes.length === 0 ||
          (await commit(storage, { ...planned, author, reason, readAt }))
        ) {
          return { writes, views, fingerprint };
        }
      }
      throw new DialboardError("conflict", "Other writers kept changing these values. Try again.");
    });
  };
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
