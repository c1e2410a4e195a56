// Who may do what with a proposal.
import { callerFor, whyRefused } from "../access/tokens/tokens.ts";
import { pathTo } from "../groups/group-tree.ts";
import { groupsAround, placeFor } from "../settings/groups/reach.ts";
import type { Project } from "../settings/project.ts";
import { groupNamedBy } from "../settings/write/approval.ts";
import type { DialboardError } from "../shared/errors/dialboard-error.ts";
import { proposalError } from "../shared/errors/proposal-errors.ts";
import type { Caller } from "../shared/protocol/caller.ts";
import { may, ownerIdOf } from "../shared/protocol/grants.ts";
import type { ProposalRight, ProposalStatus } from "../shared/protocol/proposal-replies.ts";
import type { Right } from "../shared/protocol/roles.ts";
import { hasRole } from "../shared/protocol/roles.ts";
import { findAccount } from "../store/rows/account-rows.ts";
import { GROUP_KEY, holderOf } from "../store/rows/layer-names.ts";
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

async function mayForRow(
  project: Project,
  caller: Caller,
  right: Right,
  row: ProposedRow,
): Promise<boolean> {
  const { registry, key } = row;
  if (may(caller, right, { registry })) return true;
  const layer = await placeFor(project, caller, { registry, ...holderOf(row.owner) });
  if (key !== GROUP_KEY) return may(caller, right, layer, key);
  // As in the write path, a move takes the right to the group that is left, and to the one that is joined.
  const tree = await project.groupsOf(registry);
  return [row.oldValue, row.newValue]
    .filter((text) => text !== null || layer.owner !== undefined)
    .every((text) =>
      may(caller, right, {
        registry,
        groups: pathTo(tree, groupNamedBy(JSON.parse(text ?? "null"))),
      }),
    );
}

async function mayForAll(
  project: Project,
  caller: Caller,
  right: Right,
  rows: readonly ProposedRow[],
) {
  for (const row of rows) if (!(await mayForRow(project, caller, right, row))) return false;
  return true;
}

/** For each action, the error that it would get. `rows` are the proposal's. */
export async function refusalsFor(
  project: Project,
  caller: Caller,
  { status, authorId }: StoredProposal,
  rows: readonly ProposedRow[],
): Promise<Record<ProposalRight, (() => DialboardError) | false>> {
  const isAuthor = authorId === caller.id;
  const mayApprove = await mayForAll(project, caller, "approve", rows);
  const lacksRight = !mayApprove && (() => proposalError("may_not_decide"));
  const mayNotDecide =
    lacksRight || (ownerIdOf(caller) === undefined && (() => proposalError("token_cannot_decide")));
  const unless = (...statuses: ProposalStatus[]) =>
    !statuses.includes(status) && (() => proposalError("wrong_status", { status }));
  const mayComment = isAuthor || mayApprove || (await mayForAll(project, caller, "change", rows));
  return {
    approve:
      mayNotDecide || (isAuthor && (() => proposalError("own_proposal"))) || unless("pending"),
    approveAlone:
      (!hasRole(caller, "admin") && (() => proposalError("only_admin_alone"))) ||
      mayNotDecide ||
      unless("pending"),
    reject: mayNotDecide || unless("pending", "scheduled"),
    cancel: (!isAuthor && lacksRight) || unless("pending", "scheduled"),
    comment: !mayComment && (() => proposalError("may_not_comment")),
  };
}
