import type { Access } from "../access/access.ts";
import type { HiddenKeys } from "../access/hidden-keys.ts";
import { isHidden } from "../access/hidden-keys.ts";
import type { Definitions } from "../catalog/compile/compile-registries.ts";
import { withLabels } from "../settings/history/change-labels.ts";
import { periodsMeantBy } from "../settings/history/read-history.ts";
import { describeWrite } from "../settings/operations/preview.ts";
import type { Project } from "../settings/project.ts";
import { inBatches } from "../shared/async/batch.ts";
import { proposalError } from "../shared/errors/proposal-errors.ts";
import type { Proposal, ProposalPage, ProposalRight } from "../shared/protocol/proposal-replies.ts";
import { layerId, layerOfRow } from "../store/layers.ts";
import { isAboutGroups } from "../store/rows/group-rows.ts";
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
import { mayForAll, personOf, refusalsFor } from "./rights.ts";

const CHANGES_IN_LIST = 100;
const MAX_COUNTED = 100;
const ACTIONS: ProposalRight[] = ["approve", "approveAlone", "reject", "cancel", "comment"];

/** A caller sees a proposal only if they may read all of its changes. */
async function listVisible(
  project: Project,
  access: Access,
  filter: ProposalFilter,
  limit: number,
): Promise<StoredProposal[]> {
  const readable = await access.proposals();
  const periods = await periodsMeantBy(project, access, filter);
  // A query knows groups only by their ids.
  async function isWanted(proposal: StoredProposal): Promise<boolean> {
    const { id, madeIn } = proposal;
    if (periods?.every(({ after, upTo }) => madeIn < after || madeIn > upTo)) return false;
    if (!readable.scopes) return true;
    return mayForAll(project, access, "read", proposal, await readProposedRows(project.db, id));
  }
  const visible: StoredProposal[] = [];
  let { before } = filter;
  while (visible.length < limit) {
    const wanted = limit - visible.length;
    const found = await listProposalRows(project.db, { ...filter, ...readable, before }, wanted);
    for (const proposal of found) if (await isWanted(proposal)) visible.push(proposal);
    if (found.length < wanted) break;
    before = found.at(-1)?.id;
  }
  return visible;
}

export async function requireVisible(
  project: Project,
  access: Access,
  id: number,
): Promise<StoredProposal> {
  const [proposal] = await listVisible(project, access, { id }, 1);
  if (!proposal) throw proposalError("no_such_proposal");
  return proposal;
}

/** What the rows change, without hidden entries and without the values of secrets. */
export function describeRows(
  definitions: Definitions,
  hidden: HiddenKeys,
  { status }: StoredProposal,
  rows: readonly ProposedRow[],
): Proposal["changes"] {
  return rows.flatMap((row) => {
    const { registry, key, version } = row;
    if (isHidden(hidden, row)) return [];
    const entry = definitions.registries.get(registry)?.entries.get(key);
    const mayBeSecret = entry
      ? entry.secret
      : !isAboutGroups(row) && definitions.catalog.hasFailedFile();
    const secret = mayBeSecret || hasSecret(row);
    const parse = (text: string) => (secret ? null : JSON.parse(text));
    const stored = (text: string | null, lock: string | null) => ({
      value: text === null ? undefined : parse(text),
      lock: lock ?? undefined,
      version,
    });
    const write = {
      ...layerOfRow(row),
      key,
      before: stored(row.oldValue, row.oldLock),
      after: stored(row.newValue, row.newLock),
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
      batch.map(layerOfRow),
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
  access: Access,
  proposal: StoredProposal,
  inList?: ProposalFilter,
): Promise<Proposal> {
  const { problem, steps, authorId } = proposal;
  const rows = await readProposedRows(project.db, proposal.id);
  const refusals = await refusalsFor(project, access, proposal, rows);
  const askedFor =
    inList?.registry && inList.layer && layerId({ ...inList.layer, registry: inList.registry });
  const isAskedFor = (row: ProposedRow) => Number(layerId(row) === askedFor);
  const changes = describeRows(
    project.definitions(),
    await access.hiddenKeys(),
    proposal,
    rows.toSorted((a, b) => isAskedFor(b) - isAskedFor(a)),
  );
  const [first] = rows;
  const isInOneLayer = first && rows.every((row) => layerId(row) === layerId(first));
  const seesDetail =
    (authorId === access.caller.id && !steps.some(({ action }) => action === "applied")) ||
    access.hasRole("operator");
  return {
    ...summaryOf(proposal),
    ...(isInOneLayer ? layerOfRow(first) : {}),
    count: changes.length,
    changes: await withLabels(
      project,
      access,
      changes.slice(0, inList && CHANGES_IN_LIST),
      () => proposal.madeIn,
    ),
    steps,
    problem: problem
      ? {
          code: problem.code,
          message: [problem.message, seesDetail && problem.detail].filter(Boolean).join(" "),
        }
      : undefined,
    outdated: (await isOutdated(project, proposal, rows)) || undefined,
    may: ACTIONS.filter((action) => !refusals[action]),
  };
}

export async function readProposal(
  project: Project,
  access: Access,
  id: number,
): Promise<Proposal> {
  return describe(project, access, await requireVisible(project, access, id));
}

/** Newest first. */
export async function listProposals(
  project: Project,
  access: Access,
  filter: ProposalFilter,
  limit: number,
): Promise<ProposalPage> {
  const found = await listVisible(project, access, filter, limit + 1);
  const proposals: Proposal[] = [];
  for (const proposal of found.slice(0, limit))
    proposals.push(await describe(project, access, proposal, filter));
  return { proposals, next: found.length > limit ? String(proposals.at(-1)?.id) : null };
}

/** How many of the latest pending proposals the caller could approve. */
export async function countWaitingFor(project: Project, access: Access): Promise<number> {
  let waiting = 0;
  const approvesAll = access.hasRole("operator");
  for (const proposal of await listVisible(
    project,
    access,
    { statuses: ["pending"] },
    MAX_COUNTED,
  )) {
    const rows = approvesAll ? [] : await readProposedRows(project.db, proposal.id);
    if (!(await refusalsFor(project, access, proposal, rows)).approve) waiting++;
  }
  return waiting;
}
