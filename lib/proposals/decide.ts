import type { Access } from "../access/access.ts";
import type { Project } from "../settings/project.ts";
import { proposalError } from "../shared/errors/proposal-errors.ts";
import { settingsError } from "../shared/errors/settings-errors.ts";
import type {
  ProposalRight,
  ProposalStatus,
  ProposalStep,
} from "../shared/protocol/proposal-replies.ts";
import { addStep, readOutline } from "../store/rows/proposal-rows.ts";
import { inWriteLock } from "../store/write-lock.ts";
import { requireVisible } from "./read-proposals.ts";
import { personOf, refusalsFor } from "./rights.ts";
import { runIfDue } from "./run-proposal.ts";

const MAX_TRIES = 20;
const MAX_STEPS = 200;

const STEPS: Record<
  ProposalRight,
  Pick<ProposalStep, "action" | "emergency"> & { status?: ProposalStatus }
> = {
  approve: { action: "approved", status: "scheduled" },
  approveAlone: { action: "approved", status: "scheduled", emergency: true },
  reject: { action: "rejected", status: "rejected" },
  cancel: { action: "cancelled", status: "cancelled" },
  comment: { action: "commented" },
};

/** Approves, rejects, cancels or comments. An approved proposal that is due applies before this resolves. */
export async function decide(
  project: Project,
  access: Access,
  id: number,
  action: ProposalRight,
  comment: string | undefined,
): Promise<void> {
  const { db, feed } = project;
  for (let tries = 0; tries < MAX_TRIES; tries++) {
    const proposal = await requireVisible(project, access, id);
    const refusal = (await refusalsFor(project, access, proposal, await readOutline(db, id)))[
      action
    ];
    if (refusal) throw refusal();
    if (action === "comment" && proposal.steps.length >= MAX_STEPS)
      throw proposalError("too_many_comments");
    const step = {
      status: proposal.status,
      ...STEPS[action],
      by: personOf(access.caller),
      comment: comment || undefined,
    };
    const isAdded = await inWriteLock(db, async (trx) => {
      // A proposal has only a few other steps, and it must always be possible to stop one.
      if (action === "comment")
        await access.allowance?.spend(trx, { textBytes: Buffer.byteLength(comment ?? "") });
      return addStep(trx, proposal, step);
    });
    if (!isAdded) continue;
    feed.markWritten();
    if (step.action === "approved") await runIfDue(project, id);
    return;
  }
  throw settingsError("write_contended");
}
