import type { ChangeInfo, Preview } from "../protocol/replies.ts";
import type { Project } from "../settings/project.ts";
import type { ChangeSet } from "../settings/write/plan.ts";
import type { WriteOptions } from "../settings/write/write.ts";
import type { Write } from "../store/commit.ts";
import { withOwnerLabels } from "./owner-labels.ts";

/** The author and options of an operation. */
export type OperationRequest = Pick<ChangeSet, "author" | "audience" | "reason"> &
  WriteOptions & {
    /** How many changes to list. */
    listed?: number;
  };

/** Runs a change set, or with `dryRun` only checks it, and describes its changes. */
export async function runWithPreview(
  project: Project,
  { dryRun, expect, listed = 500, ...by }: OperationRequest,
  work: Omit<ChangeSet, "author" | "audience">,
  skipped: Iterable<string> = [],
): Promise<Preview> {
  const reason = by.reason || work.reason;
  const { writes, fingerprint } = await project.write(
    { ...work, ...by, reason },
    { dryRun, expect },
  );
  const { registries } = project.definitions();
  const changes = writes.flatMap((write) =>
    describe(write, registries.get(write.registry)?.entries.get(write.key)?.title),
  );
  return {
    applied: !dryRun,
    count: changes.length,
    changes:
      by.audience === "http"
        ? await withOwnerLabels(project, changes.slice(0, listed))
        : changes.slice(0, listed),
    skipped: [...skipped],
    fingerprint,
  };
}

function describe(
  { registry, owner, key, before, after, valueChanged, secret }: Write,
  title: string | undefined,
) {
  const target = { registry, owner, key, title };
  const changes: ChangeInfo[] = [];
  if (valueChanged) {
    const values =
      secret || before.sealed
        ? { secret: true as const }
        : { before: before.value, after: after.value };
    changes.push({ ...target, action: after.value === undefined ? "reset" : "set", ...values });
  }
  if (before.lock !== after.lock) {
    changes.push({
      ...target,
      action: after.lock === undefined ? "unlock" : "lock",
      before: before.lock,
      after: after.lock,
    });
  }
  return changes;
}
