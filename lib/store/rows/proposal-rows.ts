import { type Selectable, sql } from "kysely";
import { inBatches, ROWS_IN_INSERT } from "../../shared/async/batch.ts";
import type { Caller } from "../../shared/protocol/caller.ts";
import { PROPOSALS } from "../../shared/protocol/changes.ts";
import type { Layer } from "../../shared/protocol/layers.ts";
import type {
  ProposalProblem,
  ProposalStatus,
  ProposalStep,
} from "../../shared/protocol/proposal-replies.ts";
import type { Database, Tables } from "../tables.ts";
import { isoTime } from "../time.ts";
import { SEALED } from "../vault.ts";
import { type Author, appendToLog, SECRET_MARK } from "./change-log.ts";
import { GROUP_KEY } from "./group-rows.ts";
import { GROUP_NAMES, isOwnersLayer, layerName } from "./layer-names.ts";
import { isInScopes, type LayerScope } from "./layer-scopes.ts";
import { bytesIn, readPage } from "./paging.ts";
import { nextProposalId } from "./state-row.ts";

export interface ProposalAuthor {
  /** As the history will name them. */
  logged: Author;
  /** Their rights when they made it. Only for a person whom Dialboard stores nothing about are they used again. */
  caller: Caller;
  tokenId?: string | undefined;
  /** If it came through a preference link, the id of the caller who made that link. */
  linkMaker?: string | undefined;
}

/** `detail` may quote a rule's message, and so values that not every reader may see. */
export interface StoredProblem extends ProposalProblem {
  detail?: string | undefined;
}

export type ProposedRow = Selectable<Tables["dialboard_proposed"]>;
export type NewProposedRow = Omit<ProposedRow, "proposal" | "position">;
export type StoredProposal = ReturnType<typeof parseRow>;
export type NewStep = Omit<ProposalStep, "at">;

function parseRow(row: Selectable<Tables["dialboard_proposals"]> & { madeIn: number }) {
  const author: ProposalAuthor = JSON.parse(row.author);
  const steps: ProposalStep[] = JSON.parse(row.steps);
  const problem: StoredProblem | null = JSON.parse(row.problem ?? "null");
  return { ...row, author, steps, problem };
}

/**
 * The change set that logged a proposal's first step, which tells which groups its ids mean. It is 0
 * if that has been pruned, and so is before all that the log still has.
 */
export const changeSetOfProposal = (idColumn: string) => sql<number>`coalesce((
  select min("changeSet") from dialboard_changes as step
  where step.key = cast(${sql.ref(idColumn)} as text) and step.registry = ${PROPOSALS} and step.version = 0), 0)`;

const allProposals = (db: Database) =>
  db.selectFrom("dialboard_proposals").selectAll().select(changeSetOfProposal("id").as("madeIn"));

/** Whether a proposed row is of a group that its proposal makes. */
const IS_OF_NEW_GROUP = sql<boolean>`exists (
  select 1 from dialboard_proposed as making
  where making.proposal = dialboard_proposed.proposal and making.registry = dialboard_proposed.registry
    and making.owner = dialboard_proposed.owner and making.key = ${GROUP_KEY}
    and making."oldValue" is null and not ${isOwnersLayer("making.owner")})`;

/** Whether a proposal can still change a value. */
export const IS_OPEN = sql<boolean>`(status = 'pending' or "dueAt" is not null)`;

export interface ProposalFilter {
  id?: number | undefined;
  before?: number | undefined;
  statuses?: readonly ProposalStatus[] | undefined;
  /** Only the open ones, and those that have failed or been rejected since this time. */
  currentSince?: string | undefined;
  /** Some change must be in this registry, and in this layer. */
  registry?: string | undefined;
  layer?: Layer | undefined;
  /** Every change must be in one of these registries, and in one of these scopes or of a new group. */
  registries?: readonly string[] | undefined;
  scopes?: readonly LayerScope[] | undefined;
}

/** One page, newest first. It has fewer if they have many comments. */
export function listProposalRows(db: Database, filter: ProposalFilter, limit: number) {
  const { id, before, statuses, currentSince, registry, layer, registries, scopes } = filter;
  const changes = sql`select 1 from dialboard_proposed where proposal = dialboard_proposals.id`;
  const inRegistry = registry === undefined ? sql`true` : sql`registry = ${registry}`;
  const inLayer = layer === undefined ? sql`true` : sql`owner = ${layerName(layer)}`;
  const conditions = [
    id !== undefined && sql`id = ${id}`,
    before !== undefined && sql`id < ${before}`,
    statuses && sql`status in (${sql.join(statuses)})`,
    currentSince &&
      sql`(${IS_OPEN} or (status in ('failed', 'rejected') and "updatedAt" > ${currentSince}))`,
    (registry ?? layer) !== undefined && sql`exists (${changes} and ${inRegistry} and ${inLayer})`,
    registries &&
      sql`not exists (${changes} and registry not in (${sql.join(["", ...registries])}))`,
    scopes &&
      sql`not exists (${changes} and not ${isInScopes(db, scopes, "other")} and not ${IS_OF_NEW_GROUP})`,
  ].filter(Boolean);
  const matches = sql<boolean>`${sql.join([sql`true`, ...conditions], sql` and `)}`;
  const measure = (count: number) =>
    db
      .selectFrom("dialboard_proposals")
      .select(["id", bytesIn("author", "steps").as("bytes")])
      .where(matches)
      .orderBy("id", "desc")
      .limit(count)
      .execute();
  return readPage(limit, measure, async (fitting) => {
    const ids = fitting.map((each) => each.id);
    const found = allProposals(db).where("id", "in", ids).where(matches).orderBy("id", "desc");
    return (await found.execute()).map(parseRow);
  });
}

export async function findProposalRow(
  db: Database,
  id: number,
): Promise<StoredProposal | undefined> {
  const row = await allProposals(db).where("id", "=", id).executeTakeFirst();
  return row && parseRow(row);
}

/** In the order in which they must run. A window ends before the next one begins. */
export async function listDueIds(db: Database): Promise<number[]> {
  const rows = await db
    .selectFrom("dialboard_proposals")
    .select("id")
    .where("dueAt", "<=", isoTime())
    .orderBy("dueAt")
    .orderBy(sql`status <> 'applied'`)
    .orderBy("id")
    .execute();
  return rows.map(({ id }) => id);
}

export async function countOpenProposals(db: Database, authorId: string): Promise<number> {
  const { amount } = await db
    .selectFrom("dialboard_proposals")
    .select(({ fn }) => fn.countAll().as("amount"))
    .where(IS_OPEN)
    .where("authorId", "=", authorId)
    .executeTakeFirstOrThrow();
  return Number(amount);
}

const proposedBy = (db: Database, id: number) =>
  db.selectFrom("dialboard_proposed").where("proposal", "=", id).orderBy("position");

/** All of a proposal's rows, or those at some positions. */
export function readProposedRows(
  db: Database,
  id: number,
  positions?: readonly number[],
): Promise<ProposedRow[]> {
  const all = proposedBy(db, id).selectAll();
  return (positions ? all.where("position", "in", [-1, ...positions]) : all).execute();
}

/** A row whose values are left out, unless they are a group's place. `bytes` is their size. */
export type OutlineRow = ProposedRow & { bytes: number };

/** Enough of a proposal's rows to decide rights, and to choose which rows to show. */
export function readOutline(db: Database, id: number): Promise<OutlineRow[]> {
  const ifAboutGroups = <Side extends "oldValue" | "newValue">(side: Side) =>
    sql<string | null>`case when key = ${GROUP_KEY} then ${sql.ref(side)} end`.as(side);
  return proposedBy(db, id)
    .select(["proposal", "position", "registry", "owner", "key", "oldLock", "newLock"])
    .select(["version", "sharedVersion", "appliedVersion", "changesValue"])
    .select([ifAboutGroups("oldValue"), ifAboutGroups("newValue")])
    .select(bytesIn("oldValue", "newValue").as("bytes"))
    .execute();
}

/** The open proposals that have a change to a group or a move, with those rows. */
export async function listOpenGroupProposals(db: Database) {
  const rows = await db
    .selectFrom("dialboard_proposed")
    .selectAll()
    .where("proposal", "in", db.selectFrom("dialboard_proposals").select("id").where(IS_OPEN))
    .where((eb) =>
      eb.or([eb("key", "=", GROUP_KEY), eb.between("owner", GROUP_NAMES.from, GROUP_NAMES.to)]),
    )
    .execute();
  const byId = new Map<number, ProposedRow[]>();
  for (const row of rows) {
    const ofProposal = byId.get(row.proposal) ?? [];
    ofProposal.push(row);
    byId.set(row.proposal, ofProposal);
  }
  const found: { proposal: StoredProposal; rows: ProposedRow[] }[] = [];
  for (const ids of inBatches([...byId.keys()]))
    for (const row of await allProposals(db).where("id", "in", ids).execute())
      found.push({ proposal: parseRow(row), rows: byId.get(row.id) ?? [] });
  return found;
}

/** The rows of the temporary changes that were cancelled while they ran. */
export function listCancelledWindowRows(db: Database): Promise<ProposedRow[]> {
  return db
    .selectFrom("dialboard_proposed")
    .innerJoin("dialboard_proposals", "id", "proposal")
    .selectAll("dialboard_proposed")
    .where("status", "=", "cancelled")
    .where("appliedVersion", "is not", null)
    .execute();
}

function dueAtFor(status: ProposalStatus, { at, until }: Pick<StoredProposal, "at" | "until">) {
  const now = isoTime();
  if (status === "scheduled") return at !== null && at > now ? at : now;
  return status === "pending" || status === "applied" ? until : null;
}

export async function refreshDueAt(trx: Database): Promise<void> {
  await sql`update dialboard_state set "dueAt" = (
    select min("dueAt") from dialboard_proposals where "dueAt" is not null)`.execute(trx);
}

/** The row holds only the step's number, so that erasing a proposal leaves none of its text. */
async function logStep(trx: Database, id: number, step: number): Promise<void> {
  const row = { registry: PROPOSALS, owner: "", key: String(id), oldValue: null, newValue: null };
  await appendToLog(trx, {
    author: { via: "code" },
    rows: [{ ...row, action: "step", version: step }],
  });
  await refreshDueAt(trx);
}

/** This and all that follows must run under the write lock. */
export async function insertProposal(
  trx: Database,
  {
    author,
    ...fields
  }: Pick<StoredProposal, "author" | "reason" | "ignoresLocks" | "at" | "until">,
  step: NewStep,
  rows: readonly NewProposedRow[],
): Promise<number> {
  const id = await nextProposalId(trx);
  const now = isoTime();
  const { status } = step;
  await trx
    .insertInto("dialboard_proposals")
    .values({
      ...fields,
      id,
      status,
      revision: 1,
      updatedAt: now,
      author: JSON.stringify(author),
      authorId: author.caller.id,
      dueAt: dueAtFor(status, fields),
      steps: JSON.stringify([{ ...step, at: now }]),
    })
    .execute();
  const numbered = rows.map((row, position) => ({ ...row, proposal: id, position }));
  for (const batch of inBatches(numbered, ROWS_IN_INSERT))
    await trx.insertInto("dialboard_proposed").values(batch).execute();
  await logStep(trx, id, 0);
  return id;
}

const ifUnchanged = (db: Database, { id, revision }: StoredProposal) =>
  db.updateTable("dialboard_proposals").where("id", "=", id).where("revision", "=", revision);

/** Returns false, and does nothing, if the proposal has changed since it was read. */
export async function addStep(
  trx: Database,
  proposal: StoredProposal,
  step: NewStep,
  problem?: StoredProblem,
): Promise<boolean> {
  const { id, steps } = proposal;
  const { status } = step;
  const now = isoTime();
  const dueAt = status === proposal.status ? proposal.dueAt : dueAtFor(status, proposal);
  const { numUpdatedRows } = await ifUnchanged(trx, proposal)
    .set({
      status,
      dueAt,
      updatedAt: now,
      revision: proposal.revision + 1,
      steps: JSON.stringify([...steps, { ...step, at: now }]),
      ...(status !== proposal.status && { problem: problem ? JSON.stringify(problem) : null }),
    })
    .executeTakeFirstOrThrow();
  if (numUpdatedRows === 0n) return false;
  if (status !== "pending" && dueAt === null) await forgetSecrets(trx, id);
  await logStep(trx, id, steps.length);
  return true;
}

async function forgetSecrets(trx: Database, id: number): Promise<void> {
  for (const side of ["oldValue", "newValue"] as const)
    await trx
      .updateTable("dialboard_proposed")
      .set(side, SECRET_MARK)
      .where("proposal", "=", id)
      .where(side, "like", `${SEALED}%`)
      .execute();
}

/** Says why a proposal that is due can't run yet. It needs no lock. */
export async function noteProblem(
  db: Database,
  proposal: StoredProposal,
  problem: StoredProblem,
): Promise<void> {
  await ifUnchanged(db, proposal)
    .set({ problem: JSON.stringify(problem) })
    .execute();
}

export async function updateProposedRow(
  trx: Database,
  { proposal, position }: ProposedRow,
  fields: Partial<NewProposedRow>,
): Promise<void> {
  await trx
    .updateTable("dialboard_proposed")
    .set(fields)
    .where("proposal", "=", proposal)
    .where("position", "=", position)
    .execute();
}

/** Call after changing proposals' rows, so that whoever is working on one reads it again. */
export async function markRevised(
  trx: Database,
  rows: readonly Pick<ProposedRow, "proposal">[],
): Promise<void> {
  for (const ids of inBatches([...new Set(rows.map(({ proposal }) => proposal))]))
    await trx
      .updateTable("dialboard_proposals")
      .set((eb) => ({ revision: eb("revision", "+", 1) }))
      .where("id", "in", ids)
      .execute();
}

/** A layer holds again what it held at the row's version. Proposals that were made on that still apply. */
export async function rebaseProposals(
  trx: Database,
  { registry, owner, key, version }: ProposedRow,
  now: number,
): Promise<void> {
  const waiting = trx
    .selectFrom("dialboard_proposals")
    .select("id")
    .where("status", "in", ["pending", "scheduled"]);
  const rebased = await trx
    .updateTable("dialboard_proposed")
    .set({ version: now })
    .where((eb) => eb.and({ registry, owner, key, version }))
    .where("proposal", "in", waiting)
    .returning("proposal")
    .execute();
  await markRevised(trx, rebased);
}

/** Whether a layer differs from the row's version only by a temporary change, which is yet to end. */
export async function isInWindow(
  db: Database,
  { registry, owner, key, version }: ProposedRow,
  now = 0,
): Promise<boolean> {
  const window = db
    .selectFrom("dialboard_proposed")
    .innerJoin("dialboard_proposals", "id", "proposal")
    .select("id")
    .where((eb) => eb.and({ registry, owner, key, version, appliedVersion: now }))
    .where("status", "=", "applied");
  return (await window.executeTakeFirst()) !== undefined;
}
