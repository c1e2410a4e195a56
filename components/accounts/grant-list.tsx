import type { Grant } from "@/lib/shared/protocol/roles.ts";

export const VERBS = { read: "read", change: "change", approve: "change and approve" };

function describeGrant({ registry, section, owner, group, may }: Grant): string {
  const whose =
    owner !== undefined
      ? ` for the owner ${owner}`
      : group !== undefined
        ? ` for the group ${group}`
        : "";
  return `May ${VERBS[may]} ${section === undefined ? "everything" : `the section ${section}`} in ${registry}${whose}`;
}

export function GrantList({ grants = [] }: { grants: readonly Grant[] | undefined }) {
  return [...new Set(grants.map(describeGrant))].map((sentence) => (
    <span key={sentence} className="wrap-anywhere block max-w-72 text-muted text-xs">
      {sentence}
    </span>
  ));
}
