import { DialboardError, type ErrorCode } from "../shared/errors/dialboard-error.ts";
import { SECRET_MARK } from "../store/rows/change-log.ts";
import type { ProposedRow, StoredProblem, StoredProposal } from "../store/rows/proposal-rows.ts";
import { isSealed } from "../store/vault.ts";

const CAUSES: Partial<Record<ErrorCode, string>> = {
  conflict: "Its values have changed since it was made.",
  invalid: "Its values are no longer valid.",
  forbidden: "Its author may no longer make these changes.",
  needs_approval: "One of its entries now needs approval.",
  locked: "One of its entries has been locked.",
  not_editable: "One of its entries can no longer be edited.",
  not_found: "One of its entries or groups does not exist, or has failed to load.",
  unavailable: "Its values could not be checked.",
};
/** Their messages quote nothing, and say more than the cause would. */
const OWN_MESSAGES = ["proposal_outdated", "author_gone", "window_passed", "group_id_taken"];

export const hasSecret = ({ oldValue, newValue }: ProposedRow) =>
  [oldValue, newValue].some((text) => text === SECRET_MARK || isSealed(text));

/** Why a proposal could not be applied or ended. `message` is safe for everybody who may see the proposal. */
export function problemOf(
  { status }: StoredProposal,
  rows: readonly ProposedRow[],
  error: unknown,
): StoredProblem {
  if (!(error instanceof DialboardError))
    return { code: "internal", message: "Something went wrong.", detail: "" };
  const { code, messageCode } = error;
  if (OWN_MESSAGES.includes(messageCode)) return { code: messageCode, message: error.message };
  const isEnding = status === "applied";
  const cause = isEnding && code === "invalid" ? "They are no longer valid." : CAUSES[code];
  const message = [isEnding && "The earlier values could not be put back.", cause]
    .filter(Boolean)
    .join(" ");
  // An issue may quote a secret. A conflict's says only which versions differ.
  const hidesDetail = code === "conflict" || (code === "invalid" && rows.some(hasSecret));
  return {
    code,
    message: message || "It could not be applied.",
    detail: hidesDetail ? "" : error.message,
  };
}
