import type { Definitions } from "../catalog/compile/compile-registries.ts";
import { scopesOf } from "../settings/groups/reach.ts";
import { withLabels } from "../settings/history/change-labels.ts";
import { hiddenIn } from "../settings/history/read-history.ts";
import { describeWrite } from "../settings/operations/preview.ts";
import type { Project } from "../settings/project.ts";
import { inBatches } from "../shared/async/batch.ts";
import { proposalError } from "../shared/errors/proposal-errors.ts";
import type { Caller } from "../shared/protocol/caller.ts";
import type { Proposal, ProposalPage, ProposalRight } from "../shared/protocol/proposal-replies.ts";
import { hasRole } from "../shared/protocol/roles.ts";
import { GROUP_KEY, holderOf, layerId } from "../store/rows/layer-names.ts";
import {
  isInWindow,
  listProposalRows,
  type ProposalFilter,
  type ProposedRow,
  readProposedRows,
  type StoredProposal,
} from "../store/rows/proposal-rows.ts";
import { loadLayers } from "../store/rows/value-rows.ts";
import { hasSecret } from "./problems.ts";
import { personOf, refusalsFor } from "./rights.ts";

const CHANGES_IN_LIST = 100;
const MAX_COUNTED = 100;
const ACTIONS: ProposalRight[] = ["approve", "approveAlone", "reject", "cancel", "comment"];

/** A caller sees a proposal only if they may read all of its changes. */
async function listVisible(
  project: Project,
  caller: Caller,
  filter: ProposalFilter,
  limit: number,
) {
  const access = { scopes: await scopesOf(project, caller), registries: caller.registries };
  return listProposalRows(project.db, { ...filter, ...access }, limit);
}

export async function requireVisible(
  project: Project,
  caller: Caller,
  id: number,
): Promise<StoredProposal> {
  const [proposal] = await listVisible(project, caller, { id }, 1);
  if (!proposal) throw proposalError("no_such_proposal");
  return proposal;
}

/** What the rows change, without hidden entries and without the values of secrets. */
export function describeRows(
  definitions: Definitions,
  { status }: StoredProposal,
  rows: readonly ProposedRow[],
): Proposal["changes"] {
  const hidden = new Set(hiddenIn(definitions));
  return rows.flatMap((row) => {
    const { registry, key, version } = row;
    if (hidden.has(`${registry}/${key}`)) return [];
    const entry = definitions.registries.get(registry)?.entries.get(key);
    const mayBeSecret = entry
      ? entry.secret
      : key !== GROUP_KEY && definitions.catalog.hasFailedFile();
    const secret = mayBeSecret || hasSecret(row);
    const stored = (text: string | null, lock: string | null) => ({
      value: text === null ? undefined : secret ? null : JSON.parse(text),
      lock: lock ?? undefined,
      version,
    });
    const [before, after] = [stored(row.oldValue, row.oldLock), stored(row.newValue, row.newLock)];
    const write = {
      registry,
      ...holderOf(row.owner),
      key,
      before,
      after,
      secret,
      valueChanged: row.changesValue === 1,
      generation: 0,
    };
    const kept = (status === "ended" && row.appliedVersion === null) || undefined;
    return describeWrite(write, entry?.title).map((change) => ({ ...change, kept }));
  });
}

async function isOutdated(
  { db }: Project,
  { status }: StoredProposal,
  rows: readonly ProposedRow[],
) {
  if (status !== "pending" && status !== "scheduled") return false;
  for (const batch of inBatches(rows)) {
    const now = await loadLayers(
      db,
      batch.map(({ registry, owner }) => ({ registry, ...holderOf(owner) })),
      batch.map(({ key }) => key),
    );
    const moved = batch.filter(
      (row) => (now.get(layerId(row))?.get(row.key)?.version ?? 0) !== row.version,
    );
    for (const row of moved)
      if (!(await isInWindow(db, row, now.get(layerId(row))?.get(row.key)?.version))) return true;
  }
  return false;
}

/** The parts of a proposal that are the same for every reader. */
export function summaryOf({ id, status, author, reason, at, until, steps }: StoredProposal) {
  return {
    id,
    status,
    author: personOf(author.caller),
    reason,
    createdAt: steps[0]?.at ?? "",
    at,
    until,
  };
}

async function describe(
  project: Project,
  caller: Caller,
  proposal: StoredProposal,
  inList?: ProposalFilter,
): Promise<Proposal> {
  const { problem, steps, authorId } = proposal;
  const rows = await readProposedRows(project.db, proposal.id);
  const refusals = await refusalsFor(project, caller, proposal, rows);
  const isAskedFor = (row: ProposedRow) =>
    Number(row.registry === inList?.registry && row.owner === inList.layer);
  const changes = describeRows(
    project.definitions(),
    proposal,
    rows.toSorted((a, b) => isAskedFor(b) - isAskedFor(a)),
  );
  const [first] = rows;
  const seesDetail =
    (authorId === caller.id && !steps.some(({ action }) => action === "applied")) ||
    hasRole(caller, "operator");
  return {
    ...summaryOf(proposal),
    ...(first &&
      rows.every((row) => layerId(row) === layerId(first)) && {
        registry: first.registry,
        ...holderOf(first.owner),
      }),
    count: changes.length,
    changes: await withLabels(project, caller, changes.slice(0, inList && CHANGES_IN_LIST)),
    steps,
    ...(problem && {
      problem: {
        code: problem.code,
        message: [problem.message, seesDetail && problem.detail].filter(Boolean).join(" "),
      },
    }),
    outdated: (await isOutdated(project, proposal, rows)) || undefined,
    may: ACTIONS.filter((action) => !refusals[action]),
  };
}

export async function readProposal(
  project: Project,
  caller: Caller,
  id: number,
): Promise<Proposal> {
  return describe(project, caller, await requireVisible(project, caller, id));
}

/** Newest first. */
export async function listProposals(
  project: Project,
  caller: Caller,
  filter: ProposalFilter,
  limit: number,
): Promise<ProposalPage> {
  const found = await listVisible(project, caller, filter, limit + 1);
  const proposals: Proposal[] = [];
  for (const proposal of found.slice(0, limit))
    proposals.push(await describe(project, caller, proposal, filter));
  return { proposals, next: found.length > limit ? String(proposals.at(-1)?.id) : null };
}

/** How many of the latest pending proposals the caller could approve. */
export async function countWaitingFor(project: Project, caller: Caller): Promise<number> {
  let waiting = 0;
  const approvesAll = hasRole(caller, "operator");
  for (const proposal of await listVisible(
    project,
    caller,
    { statuses: ["pending"] },
    MAX_COUNTED,
  )) {
    const rows = approvesAll ? [] : await readProposedRows(project.db, proposal.id);
    if (!(await refusalsFor(project, caller, proposal, rows)).approve) waiting++;
  }
  return waiting;
}
