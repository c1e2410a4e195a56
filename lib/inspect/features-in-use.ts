import { isStaff, manages } from "../protocol/grants.ts";
import type { Caller } from "../protocol/replies.ts";
import { hasRole } from "../protocol/roles.ts";
import { PREFERENCES } from "../protocol/values.ts";
import type { Project } from "../settings/project.ts";
import { keysWithApproval } from "../settings/write/approval.ts";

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
