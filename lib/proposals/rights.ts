// Who may do what with a proposal.

import type { Access } from "../access/access.ts";
import { callerFor, whyRefused } from "../access/tokens/tokens.ts";
import { groupsAround, timelineOf } from "../groups/group-store.ts";
import { groupsMadeBy } from "../groups/proposed-groups.ts";
import type { Project } from "../settings/project.ts";
import type { DialboardError } from "../shared/errors/dialboard-error.ts";
import { proposalError } from "../shared/errors/proposal-errors.ts";
import type { Caller } from "../shared/protocol/caller.ts";
import type { ProposalRight, ProposalStatus } from "../shared/protocol/proposal-replies.ts";
import type { Right } from "../shared/protocol/roles.ts";
import { layerOfRow } from "../store/layers.ts";
import { findAccount } from "../store/rows/account-rows.ts";
import { groupAround, isAboutGroups, parseStoredText } from "../store/rows/group-rows.ts";
import type { ProposalAuthor, ProposedRow, StoredProposal } from "../store/rows/proposal-rows.ts";
import { findTokens } from "../store/rows/token-rows.ts";

export const personOf = ({ id, email, name }: Caller) => ({ id, name: email ?? name });

/** The author's rights as they are stored now. A host's user has none stored, and keeps those that they had. */
export async function authorNow(
  project: Project,
  { caller, tokenId }: ProposalAuthor,
): Promise<Caller> {
  if (tokenId !== undefined) {
    const [token] = await findTokens(project.db, ["id", tokenId]);
    if (!token || whyRefused(token)) throw proposalError("author_gone");
    return callerFor(token, (layer) => groupsAround(project, layer));
  }
  if (caller.host || caller.link) return caller;
  const account = await findAccount(project.db, "id", caller.id);
  if (!account || account.disabled) throw proposalError("author_gone");
  return { ...caller, role: account.role, grants: account.grants };
}

/** Returns a function that gives the groups whose grants cover one that a proposal names. */
async function pathsFor(
  project: Project,
  registry: string,
  { madeIn, steps }: StoredProposal,
  rows: readonly ProposedRow[],
) {
  const timeline = await timelineOf(project, registry);
  // Until it is made, a group of the proposal's belongs to the one that it will be in.
  const isApplied = steps.some(({ action }) => action === "applied");
  const parents = groupsMadeBy(isApplied ? [] : rows, registry);
  const pathOf = (id: string | undefined): string[] =>
    id !== undefined && parents.has(id) ? pathOf(parents.get(id)) : timeline.pathAt(id, madeIn);
  return pathOf;
}

/** Whether the caller has a right to every change of a proposal. */
export async function mayForAll(
  project: Project,
  access: Access,
  right: Right,
  proposal: StoredProposal,
  rows: readonly ProposedRow[],
): Promise<boolean> {
  for (const registry of new Set(rows.map((row) => row.registry))) {
    if (access.may(right, { registry })) continue;
    const pathOf = await pathsFor(project, registry, proposal, rows);
    const mayInGroup = (id: string | undefined, key?: string) =>
      access.may(right, { registry, groups: pathOf(id) }, key);

    async function mayForRow(row: ProposedRow): Promise<boolean> {
      const layer = layerOfRow(row);
      if (isAboutGroups(row) && right !== "read") {
        // As in the write path, a move takes the right to the group that is left, and to the one that is joined.
        return [row.oldValue, row.newValue]
          .filter((text) => text !== null || layer.owner !== undefined)
          .every((text) => mayInGroup(groupAround(parseStoredText(text))));
      }
      const key = isAboutGroups(row) ? undefined : row.key;
      if (layer.group !== undefined) return mayInGroup(layer.group, key);
      return access.may(right, await access.place(layer), key);
    }
    for (const row of rows) if (row.registry === registry && !(await mayForRow(row))) return false;
  }
  return true;
}

/** For each action, the error that it would get. `rows` are the proposal's, or its outline. */
export async function refusalsFor(
  project: Project,
  access: Access,
  proposal: StoredProposal,
  rows: readonly ProposedRow[],
): Promise<Record<ProposalRight, (() => DialboardError) | false>> {
  const { status, author } = proposal;
  const isAuthor = author.caller.id === access.caller.id;
  // Whoever makes a preference link can open it, and so is no second person.
  const mayBeAuthor = isAuthor || author.linkMaker === access.caller.id;
  const mayApprove = await mayForAll(project, access, "approve", proposal, rows);
  const lacksRight = !mayApprove && (() => proposalError("may_not_decide"));
  const mayNotDecide =
    lacksRight || (access.ownerId === undefined && (() => proposalError("token_cannot_decide")));
  const unless = (...statuses: ProposalStatus[]) =>
    !statuses.includes(status) && (() => proposalError("wrong_status", { status }));
  const mayComment =
    isAuthor || mayApprove || (await mayForAll(project, access, "change", proposal, rows));
  return {
    approve:
      mayNotDecide || (mayBeAuthor && (() => proposalError("own_proposal"))) || unless("pending"),
    approveAlone:
      (!access.hasRole("admin") && (() => proposalError("only_admin_alone"))) ||
      mayNotDecide ||
      unless("pending"),
    reject: mayNotDecide || unless("pending", "scheduled"),
    cancel: (!isAuthor && lacksRight) || unless("pending", "scheduled"),
    comment: !mayComment && (() => proposalError("may_not_comment")),
  };
}
