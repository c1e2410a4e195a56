// Who may decide about a proposal in the model, and whether it can still be applied.
import { hasGrant, isOpen, may, maySeeProposal } from "./model.ts";
import { isSameRow, NO_RIGHT, planWrite, type Refusal } from "./write-rules.ts";

/** A move takes the right to the group that is left, and to the one that is joined. */
function mayForAll(person, right, { changes }) {
  return changes.every(({ layer, what, before, after }) =>
    what === "place"
      ? [before, after].every((place) => !place || hasGrant(person, right, place.parent))
      : may(person, right, layer),
  );
}

export function decisionRefusals(person, proposal, decision): Refusal[] {
  if (!maySeeProposal(person, proposal)) return [{ code: "not_found", why: "no right" }];
  const { author, linkMaker, status } = proposal;
  const isAuthor = person === author || (person.own !== undefined && person.own === author.own);
  const mayApprove = mayForAll(person, "approve", proposal);
  const mayDecide = mayApprove && person.name !== "token";
  const hasRight = {
    approve: mayDecide && !isAuthor,
    reject: mayDecide,
    cancel: isAuthor || mayApprove,
    comment: isAuthor || mayForAll(person, "change", proposal),
  };
  const refusals = hasRight[decision] ? [] : [NO_RIGHT];
  if (decision === "approve" && person === linkMaker)
    refusals.push({ code: "forbidden", why: "who made the link is not a second person" });
  const isInTime = decision === "approve" ? status === "pending" : isOpen(proposal);
  if (!isInTime && decision !== "comment") refusals.push({ code: "conflict", why: "too late" });
  return refusals;
}

/** What was reviewed is what is applied, and only with the rights that its author has now. */
export function isStillValid(model, proposal) {
  const { changes, refusals } = planWrite(model, proposal.author, proposal.request);
  const reviewed = proposal.changes;
  return (
    !proposal.isOutdated &&
    refusals.length === 0 &&
    changes.length === reviewed.length &&
    changes.every((change) => reviewed.some((each) => isSameRow(each, change)))
  );
}
