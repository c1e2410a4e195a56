import { errorFactory } from "./error-factory.ts";

/** Errors about proposals and webhooks. */
export const proposalError = errorFactory({
  no_such_proposal: ["not_found", "There is no such proposal."],
  nothing_to_propose: [
    "invalid",
    "These changes would change nothing, so there is nothing to propose.",
  ],
  proposal_too_large: [
    "too_large",
    ({ limit }: { limit: number }) =>
      `A proposal can have at most ${limit} changes. The command needs no approval.`,
  ],
  too_many_proposals: [
    "too_large",
    ({ limit }: { limit: number }) =>
      `You have ${limit} open proposals, which is the limit. Cancel one first.`,
  ],
  too_many_comments: ["too_large", "This proposal can't take more comments."],
  wrong_status: [
    "conflict",
    ({ status }: { status: string }) => `This proposal is ${status}, so nothing was done.`,
  ],
  own_proposal: ["forbidden", "Another person must approve your proposal."],
  token_cannot_decide: ["forbidden", "A token that acts as no account can't approve or reject."],
  may_not_decide: ["forbidden", "This takes the right to approve every change in the proposal."],
  may_not_comment: ["forbidden", "Only those who may make its changes can comment on a proposal."],
  only_admin_alone: ["forbidden", "Only an admin can apply a proposal alone."],
  erasure_needs_approval: [
    "needs_approval",
    ({ key }: { key: string }) =>
      `Erasing this owner would change ${key}, which needs approval. First propose to reset it, or to take the owner out of its group.`,
  ],
  proposal_outdated: ["conflict", "Its values have changed since it was made."],
  author_gone: ["forbidden", "Its author's account or token is no longer active."],
  window_passed: ["conflict", "Its time ran out before it could be applied."],
  run_due_needs_token: ["forbidden", "Only a token can run what is due."],

  no_such_webhook: ["not_found", "There is no such webhook."],
  webhook_broken: [
    "conflict",
    ({ reason }: { reason: string }) => `This webhook can't be used. ${reason}`,
  ],
  other_event: ["conflict", "That event is not the next one any more, so nothing was skipped."],
});
