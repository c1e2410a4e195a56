import type { Access } from "../../access/access.ts";
import type { Caller } from "../../shared/protocol/caller.ts";
import { PREFERENCES } from "../../shared/protocol/values.ts";
import type { Project } from "../project.ts";
import { keysWithApproval } from "../write/approval.ts";

/** The optional features that the caller's pages must offer. Undefined if there are none. */
export function featuresInUse({ definitions, feed }: Project, access: Access): Caller["uses"] {
  const { registries, webhooks } = definitions();
  const hasProposals =
    (access.isStaff && feed.state.lastProposal > 0) ||
    [...registries.values()].some(
      (registry) =>
        (registry.name === PREFERENCES || access.manages(registry.name)) &&
        keysWithApproval(registry).length > 0,
    );
  const hasWebhooks = webhooks.size > 0 && access.hasRole("admin");
  return hasProposals || hasWebhooks
    ? { proposals: hasProposals || undefined, webhooks: hasWebhooks || undefined }
    : undefined;
}
