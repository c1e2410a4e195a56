// What ends with a group: its open proposals, and the grants that accounts and tokens have for it.
// The grants also end when it changes hands.

import type { Grant } from "../shared/protocol/roles.ts";
import type { Author } from "../store/rows/change-log.ts";
import type { StoredGrants } from "../store/rows/grant-rows.ts";
import { listGroupGrants, replaceGrants, withoutEndedGrants } from "../store/rows/grant-rows.ts";
import type { StoredProposal } from "../store/rows/proposal-rows.ts";
import { addStep, listOpenGroupProposals } from "../store/rows/proposal-rows.ts";
import type { Database } from "../store/tables.ts";
import { inWriteLock } from "../store/write-lock.ts";
import { handedOverBy } from "./handovers.ts";
import type { GroupPlan } from "./plan-groups.ts";
import { groupsNeededBy, needsRemovedGroup } from "./proposed-groups.ts";

export interface Dependents {
  proposals: StoredProposal[];
  holders: { holder: StoredGrants; kept: readonly Grant[] }[];
}

/** For a preview. The history keeps no secret, so a revert can't bring one back. */
export function countDependents({ proposals, holders }: Dependents, plans: readonly GroupPlan[]) {
  const secrets = plans.flatMap(({ writes }) => writes.filter(({ secret }) => secret));
  const ended = holders.map(({ holder, kept }) => (holder.grants?.length ?? 0) - kept.length);
  return {
    cancelledProposals: proposals.length || undefined,
    endedGrants: ended.reduce((sum, amount) => sum + amount, 0) || undefined,
    lostSecrets: secrets.length || undefined,
  };
}

/** What depends on the groups that some plans remove or hand over. */
export async function findDependents(
  db: Database,
  plans: readonly GroupPlan[],
): Promise<Dependents> {
  const handovers = new Map(plans.map((plan) => [plan.registry, handedOverBy(plan)]));
  if (plans.every(({ registry, removed }) => removed.size === 0 && !handovers.get(registry)))
    return { proposals: [], holders: [] };
  const isRemoved = (registry: string, id: string) =>
    plans.some((plan) => plan.registry === registry && plan.removed.has(id));
  const ends = ({ registry, group = "" }: Grant) =>
    isRemoved(registry, group) || handovers.get(registry)?.(group);

  const proposals = (await listOpenGroupProposals(db))
    .filter(({ rows }) => groupsNeededBy(rows).some(({ registry, id }) => isRemoved(registry, id)))
    .map(({ proposal }) => proposal);
  const holders: Dependents["holders"] = [];
  for (const holder of await listGroupGrants(db)) {
    const { grants = [] } = holder;
    const kept = grants.filter((grant) => !ends(grant));
    if (kept.length < grants.length) holders.push({ holder, kept });
  }
  return { proposals, holders };
}

/** What has outlived its group, because release 8b659f4 removed that. */
async function findLeftovers(db: Database): Promise<Dependents> {
  const proposals: StoredProposal[] = [];
  for (const { proposal, rows } of await listOpenGroupProposals(db))
    if (await needsRemovedGroup(db, rows, proposal.madeIn)) proposals.push(proposal);
  const stored = await listGroupGrants(db);
  const current = await withoutEndedGrants(db, stored);
  const holders = stored
    .map((holder, index) => ({ holder, kept: current[index]?.grants ?? [] }))
    .filter(({ holder, kept }) => kept.length < (holder.grants?.length ?? 0));
  return { proposals, holders };
}

/** This and the next must run under the write lock. */
export function cancelWithGroup(
  trx: Database,
  proposal: StoredProposal,
  remover?: Author,
): Promise<boolean> {
  const by = { id: remover?.id ?? null, name: remover?.name ?? "The application" };
  const comment = "Its group has been removed.";
  return addStep(trx, proposal, { action: "cancelled", status: "cancelled", by, comment });
}

export async function endDependents(
  trx: Database,
  { proposals, holders }: Dependents,
  author: Author,
): Promise<void> {
  for (const proposal of proposals) await cancelWithGroup(trx, proposal, author);
  for (const { holder, kept } of holders) await replaceGrants(trx, holder, kept, author);
}

/** Reads already ignore leftovers. This makes that last, when the log loses the removal. */
export async function endLeftovers(db: Database): Promise<void> {
  const { proposals, holders } = await findLeftovers(db);
  if (proposals.length + holders.length === 0) return;
  await inWriteLock(db, async (trx) =>
    endDependents(trx, await findLeftovers(trx), { via: "code" }),
  );
}
