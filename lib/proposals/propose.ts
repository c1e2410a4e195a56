import { needsRemovedGroup } from "../groups/proposed-groups.ts";
import type { Proposer } from "../settings/operations/preview.ts";
import type { Project } from "../settings/project.ts";
import { costOf } from "../settings/write/write-cost.ts";
import { proposalError } from "../shared/errors/proposal-errors.ts";
import { settingsError } from "../shared/errors/settings-errors.ts";
import { insertFile } from "../store/rows/file-rows.ts";
import {
  countOpenProposals,
  insertProposal,
  type ProposalAuthor,
} from "../store/rows/proposal-rows.ts";
import { inWriteLock } from "../store/write-lock.ts";
import { toProposedRow } from "./proposed-changes.ts";
import { personOf } from "./rights.ts";
import { runIfDue } from "./run-proposal.ts";

const MAX_WRITES = 10_000;
const MAX_OPEN = { staff: 1000, member: 20 };

/** Both are ISO text in UTC. */
export interface ProposalTimes {
  at?: string | undefined;
  until?: string | undefined;
}

/** Returns a function that validates a change set and stores it as a proposal. One that waits for nothing applies at once. */
export function proposerFor(
  project: Project,
  by: Omit<ProposalAuthor, "logged">,
  { at, until }: ProposalTimes = {},
): Proposer {
  const { db, feed, vault } = project;
  return async (changeSet, options) => {
    const { renames, erasedVersion, lastChangeSet } = feed.state;
    const result = await project.write(changeSet, { ...options, toPropose: true });
    const { writes, needsApproval, newFiles } = result;
    if (writes.length > MAX_WRITES)
      throw proposalError("proposal_too_large", { limit: MAX_WRITES });
    if (options.dryRun) return result;
    if (writes.length === 0) throw proposalError("nothing_to_propose");

    const author = { ...by, logged: changeSet.author };
    const status = needsApproval ? "pending" : "scheduled";
    const id = await inWriteLock(db, async (trx, state) => {
      if (state.renames !== renames || state.erasedVersion !== erasedVersion)
        throw settingsError("write_contended");
      // Under the lock, so that no key rotation comes between encrypting and storing.
      const rows = writes.map((write) => toProposedRow(vault, write, until !== undefined));
      if (await needsRemovedGroup(trx, rows, lastChangeSet)) throw settingsError("write_contended");
      const limit = MAX_OPEN[changeSet.access.isStaff ? "staff" : "member"];
      if ((await countOpenProposals(trx, by.caller.id)) >= limit)
        throw proposalError("too_many_proposals", { limit });
      await changeSet.access.allowance?.spend(trx, await costOf(writes, changeSet.reason));
      for (const file of newFiles) await insertFile(trx, file);
      return insertProposal(
        trx,
        {
          author,
          reason: changeSet.reason || null,
          ignoresLocks: Number(changeSet.ignoreLocks ?? false),
          at: at ?? null,
          until: until ?? null,
        },
        { action: "created", status, by: personOf(by.caller) },
        rows,
      );
    });
    feed.markWritten();
    return { ...result, proposal: { id, status: (await runIfDue(project, id))?.status ?? status } };
  };
}
