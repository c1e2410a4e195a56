// Any number of processes may run a proposal at once. Its step and its values share one transaction,
// which goes through only if the proposal is still as it was read. So it applies exactly once.

import { Access, codeAccess } from "../access/access.ts";
import { cancelWithGroup } from "../groups/dependents.ts";
import { needsRemovedGroup } from "../groups/proposed-groups.ts";
import type { Project } from "../settings/project.ts";
import { entryStoredAs } from "../settings/renamed-keys.ts";
import { migrateChange } from "../settings/upgrade/migrate-values.ts";
import { type ProposalHooks, toParts } from "../settings/write/change-set.ts";
import { DialboardError, hasCode } from "../shared/errors/dialboard-error.ts";
import { proposalError } from "../shared/errors/proposal-errors.ts";
import type { ProposalLink } from "../shared/protocol/replies.ts";
import { layerId, layerOfRow, valueId } from "../store/layers.ts";
import type { Write } from "../store/planned-commit.ts";
import {
  addStep,
  findProposalRow,
  noteProblem,
  type ProposedRow,
  readProposedRows,
  rebaseProposals,
  type StoredProposal,
  updateProposedRow,
} from "../store/rows/proposal-rows.ts";
import { loadLayers } from "../store/rows/value-rows.ts";
import type { Database } from "../store/tables.ts";
import { isInFuture } from "../store/time.ts";
import { inWriteLock } from "../store/write-lock.ts";
import { problemOf } from "./problems.ts";
import { changesOf, checkReviewed, targetOfRow, workOf } from "./proposed-changes.ts";
import { authorNow } from "./rights.ts";

const MAX_TRIES = 10;
/** In a rolling deploy, a process with newer definitions gets this long to run what this one can't. */
const GRACE_MS = 3000;

export const isDue = ({ dueAt }: StoredProposal) => dueAt !== null && !isInFuture(dueAt);

/** Runs a proposal's next step if its time has come. It resolves to the proposal, which is still due if it could not run. */
export async function runIfDue(project: Project, id: number): Promise<StoredProposal | undefined> {
  const { db, feed } = project;
  for (let tries = 0; ; tries++) {
    const proposal = await findProposalRow(db, id);
    if (!proposal || !isDue(proposal) || tries === MAX_TRIES) return proposal;
    await feed.catchUp();
    const rows = await readProposedRows(db, id);
    try {
      // Release 8b659f4 removes a group without cancelling its proposals.
      if (await needsRemovedGroup(db, rows, proposal.madeIn))
        await inWriteLock(db, (trx) => cancelWithGroup(trx, proposal));
      else if (proposal.status === "applied") await end(project, proposal, rows);
      else await apply(project, proposal, rows);
    } catch (error) {
      const problem = problemOf(proposal, rows, error);
      if (mayWorkLater(project, proposal, rows, error)) {
        if (problem.detail !== proposal.problem?.detail) await noteProblem(db, proposal, problem);
        return findProposalRow(db, id);
      }
      // This does nothing if the error came from somebody else having run or changed the proposal.
      await inWriteLock(db, (trx) =>
        addStep(trx, proposal, { action: "failed", status: "failed" }, problem),
      );
    }
    feed.markWritten();
    // Who may see the proposal depends on the groups that it has made.
    await feed.catchUp();
    const now = await findProposalRow(db, id);
    if (now?.status !== proposal.status) return now;
  }
}

function mayWorkLater(
  { definitions, feed }: Project,
  { dueAt }: StoredProposal,
  rows: readonly ProposedRow[],
  error: unknown,
): boolean {
  if (!(error instanceof DialboardError) || error.messageCode === "write_contended") return true;
  if (["unavailable", "internal", "bad_configuration"].includes(error.code)) return true;
  if (!hasCode(error, "not_found") || error.messageCode === "no_such_group") return false;
  const { registries, catalog } = definitions();
  const isRenamedOrBroken = ({ registry: name, key }: ProposedRow) => {
    const registry = registries.get(name);
    return (
      registry?.broken.has(key) || (entryStoredAs(feed.state, registry, key)?.key ?? key) !== key
    );
  };
  return (
    catalog.hasFailedFile() ||
    rows.some(isRenamedOrBroken) ||
    Date.now() - Date.parse(dueAt ?? "") < GRACE_MS
  );
}

/** `claim` may fail only once, because the write path would otherwise try again. */
function hooksFor(
  link: ProposalLink,
  check: ProposalHooks["check"],
  claim: ProposalHooks["claim"],
): ProposalHooks {
  let isLost = false;
  return {
    link,
    check(writes) {
      if (isLost) throw proposalError("proposal_outdated");
      check(writes);
    },
    async claim(trx, writes) {
      isLost = !(await claim(trx, writes));
      return !isLost;
    },
  };
}

function linkOf({ id, steps }: StoredProposal): ProposalLink {
  const approval = steps.find(({ action }) => action === "approved");
  return { id, approver: approval?.by, emergency: approval?.emergency };
}

const versionsAfter = (writes: readonly Write[]) =>
  new Map(writes.map((write) => [valueId(write, write.key), write.after.version]));

async function apply(
  project: Project,
  proposal: StoredProposal,
  rows: ProposedRow[],
): Promise<void> {
  const { author, reason, until } = proposal;
  if (until !== null && !isInFuture(until)) throw proposalError("window_passed");
  async function claim(trx: Database, writes: readonly Write[]) {
    if (!(await addStep(trx, proposal, { action: "applied", status: "applied" }))) return false;
    const versions = versionsAfter(writes);
    for (const row of until === null ? [] : rows)
      await updateProposedRow(trx, row, {
        appliedVersion: versions.get(valueId(row, row.key)) ?? null,
      });
    return true;
  }
  await project.write({
    ...(await workOf(project, rows)),
    author: author.logged,
    access: new Access(project, await authorNow(project, author)),
    audience: "http",
    reason: reason ?? undefined,
    ignoreLocks: proposal.ignoresLocks === 1,
    proposal: hooksFor(linkOf(proposal), (writes) => checkReviewed(rows, writes), claim),
  });
}

/** Gives each layer back what it held. That was approved with the rest, so it takes no right and no lock stops it. */
async function end(project: Project, proposal: StoredProposal, rows: ProposedRow[]): Promise<void> {
  const { db, vault } = project;
  const stored = await loadLayers(
    db,
    rows.map(layerOfRow),
    rows.map(({ key }) => key),
  );
  const untouched = rows.filter(
    (row) => stored.get(layerId(row))?.get(row.key)?.version === row.appliedVersion,
  );
  async function claim(trx: Database, writes: readonly Write[]) {
    if (!(await addStep(trx, proposal, { action: "ended", status: "ended" }))) return false;
    const versions = versionsAfter(writes);
    for (const row of rows) {
      const version = versions.get(valueId(row, row.key));
      if (version === undefined) await updateProposedRow(trx, row, { appliedVersion: null });
      else await rebaseProposals(trx, row, version);
    }
    return true;
  }
  if (untouched.length === 0) return void (await inWriteLock(db, (trx) => claim(trx, [])));

  const changes = [];
  for (const row of untouched) {
    const layer = targetOfRow(project, row);
    const entry = layer.registry.entries.get(row.key);
    for (const change of changesOf(vault, row, "old"))
      changes.push({
        ...layer,
        change: entry ? await migrateChange(entry, layer.owner, change) : change,
      });
  }
  await project
    .write({
      parts: await toParts(changes),
      author: proposal.author.logged,
      access: codeAccess(project),
      audience: "code",
      reason: `End of proposal #${proposal.id}`,
      ignoreLocks: true,
      proposal: hooksFor({ ...linkOf(proposal), ends: true }, () => {}, claim),
    })
    .catch((error: unknown) => {
      // Somebody has just changed one of the values. The next try leaves that one alone.
      if (!hasCode(error, "conflict")) throw error;
    });
}
