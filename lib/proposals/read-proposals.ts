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
import { fitInPage, PAGE_BYTES } from "../store/rows/paging.ts";
import {
  isInWindow,
  listProposalRows,
  type OutlineRow,
  type ProposalFilter,
  type ProposedRow,
  readOutline,
  readProposedRows,
  type StoredProposal,
} from "../store/rows/proposal-rows.ts";
import { loadLayers } from "../store/rows/value-rows.ts";
import { hasSecret } from "./problems.ts";
import { mayForAll, personOf, refusalsFor } from "./rights.ts";

const CHANGES_IN_LIST = 100;
const MAX_COUNTED = 100;
const ACTIONS: ProposalRight[] = ["approve", "approveAlone", "reject", "cancel", "comment"];

/** Newest first, `pageSize` at a time. A caller sees a proposal only if they may read all of its changes. */
async function* scanVisible(
  project: Project,
  access: Access,
  filter: ProposalFilter,
  pageSize: number,
): AsyncGenerator<StoredProposal> {
  const readable = await access.proposals();
  const periods = await periodsMeantBy(project, access, filter);
  // A query knows groups only by their ids.
  async function isWanted(proposal: StoredProposal): Promise<boolean> {
    const { id, madeIn } = proposal;
    if (periods?.every(({ after, upTo }) => madeIn < after || madeIn > upTo)) return false;
    if (!readable.scopes) return true;
    return mayForAll(project, access, "read", proposal, await readOutline(project.db, id));
  }
  for (let { before } = filter; ; ) {
    const page = await listProposalRows(project.db, { ...filter, ...readable, before }, pageSize);
    for (const proposal of page.rows) if (await isWanted(proposal)) yield proposal;
    if (!page.hasMore) return;
    before = page.rows.at(-1)?.id;
  }
}

export async function requireVisible(
  project: Project,
  access: Access,
  id: number,
): Promise<StoredProposal> {
  for await (const proposal of scanVisible(project, access, { id }, 1)) return proposal;
  throw proposalError("no_such_proposal");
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

/** The rows that a list shows of a proposal: a page of them, with those of the filter's layer first. */
function rowsInList(rows: OutlineRow[], hidden: HiddenKeys, { registry, layer }: ProposalFilter) {
  const askedFor = registry && layer && layerId({ ...layer, registry });
  const isAskedFor = (row: ProposedRow) => Number(layerId(row) === askedFor);
  const sorted = rows
    .filter((row) => !isHidden(hidden, row))
    .sort((a, b) => isAskedFor(b) - isAskedFor(a));
  return fitInPage(sorted, CHANGES_IN_LIST, ({ bytes }) => bytes);
}

async function withValues({ db }: Project, id: number, outline: OutlineRow[]) {
  const positions = outline.map(({ position }) => position);
  const rows = await readProposedRows(db, id, positions);
  return rows.sort((a, b) => positions.indexOf(a.position) - positions.indexOf(b.position));
}

/** `rows` may be the proposal's outline. `shown` are those to list, with their values. */
async function describe(
  project: Project,
  access: Access,
  proposal: StoredProposal,
  rows: readonly ProposedRow[],
  shown: readonly ProposedRow[],
): Promise<Proposal> {
  const { problem, steps, authorId } = proposal;
  const refusals = await refusalsFor(project, access, proposal, rows);
  const hidden = await access.hiddenKeys();
  const changesOf = (some: readonly ProposedRow[]) =>
    describeRows(project.definitions(), hidden, proposal, some);
  const [first] = rows;
  const isInOneLayer = first && rows.every((row) => layerId(row) === layerId(first));
  const seesDetail =
    (authorId === access.caller.id && !steps.some(({ action }) => action === "applied")) ||
    access.hasRole("operator");
  return {
    ...summaryOf(proposal),
    ...(isInOneLayer ? layerOfRow(first) : {}),
    count: changesOf(rows).length,
    changes: await withLabels(project, access, changesOf(shown), () => proposal.madeIn),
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
  const proposal = await requireVisible(project, access, id);
  const rows = await readProposedRows(project.db, id);
  return describe(project, access, proposal, rows, rows);
}

/** One page, newest first. It has fewer if their values or comments are large. */
export async function listProposals(
  project: Project,
  access: Access,
  filter: ProposalFilter,
  limit: number,
): Promise<ProposalPage> {
  const hidden = await access.hiddenKeys();
  const proposals: Proposal[] = [];
  let bytes = 0;
  for await (const proposal of scanVisible(project, access, filter, limit + 1)) {
    const outline = await readOutline(project.db, proposal.id);
    const listed = rowsInList(outline, hidden, filter);
    bytes += Buffer.byteLength(JSON.stringify(proposal.steps));
    for (const row of listed) bytes += row.bytes;
    const last = proposals.at(-1);
    if (last && (proposals.length === limit || bytes > PAGE_BYTES))
      return { proposals, next: String(last.id) };
    const shown = await withValues(project, proposal.id, listed);
    const described = await describe(project, access, proposal, outline, shown);
    proposals.push({ ...described, changes: described.changes.slice(0, CHANGES_IN_LIST) });
  }
  return { proposals, next: null };
}

/** How many of the latest pending proposals the caller could approve. */
export async function countWaitingFor(project: Project, access: Access): Promise<number> {
  const approvesAll = access.hasRole("operator");
  const pending = scanVisible(project, access, { statuses: ["pending"] }, MAX_COUNTED);
  let seen = 0;
  let waiting = 0;
  for await (const proposal of pending) {
    const rows = approvesAll ? [] : await readOutline(project.db, proposal.id);
    if (!(await refusalsFor(project, access, proposal, rows)).approve) waiting++;
    if (++seen === MAX_COUNTED) break;
  }
  return waiting;
}
