import type { Caller } from "../../shared/protocol/caller.ts";
import { isStaff, manages } from "../../shared/protocol/grants.ts";
import { hasRole } from "../../shared/protocol/roles.ts";
import { PREFERENCES } from "../../shared/protocol/values.ts";
import type { Project } from "../project.ts";
import { keysWithApproval } from "../write/approval.ts";

/** The optional features that the caller's pages must offer. Undefined if there are none. */
export function featuresInUse({ definitions, feed }: Project, caller: Caller): Caller["uses"] {
  const { registries, webhooks } = definitions();
  const hasProposals =
    (isStaff(caller) && feed.state.lastProposal > 0) ||
    [...registries.values()].some(
      (registry) =>
        (registry.name === PREFERENCES || manages(caller, registry.name)) &&
        keysWithApproval(registry).length > 0,
    );
  const hasWebhooks = webhooks.size > 0 && hasRole(caller, "admin");
  return hasProposals || hasWebhooks
    ? { proposals: hasProposals || undefined, webhooks: hasWebhooks || undefined }
    : undefined;
}
