import type { Grant } from "@/lib/shared/protocol/roles.ts";
import { distinctText } from "@/lib/shared/text/invisible.ts";
import { useRegistryTitles, useSectionTitle } from "./use-titles.ts";

export const VERBS = { read: "read", change: "change", approve: "change and approve" };

/** The grants in a table's row. */
export function GrantList({ grants = [] }: { grants: readonly Grant[] | undefined }) {
  return grants.map((grant, index) => <GrantSentence key={String(index)} grant={grant} />);
}

/** It names a group or an owner by id, because a title would cost a request for each row. */
function GrantSentence({ grant: { registry, section, owner, group, may } }: { grant: Grant }) {
  const registryTitle = useRegistryTitles()(registry);
  const sectionTitle = useSectionTitle(registry, section);
  const what = sectionTitle === undefined ? "everything" : `the section ${sectionTitle}`;
  let whose = "";
  if (group !== undefined) whose = `, for the group ${distinctText(group)}`;
  if (owner !== undefined) whose = `, for the owner ${distinctText(owner)}`;
  return (
    <span className="wrap-anywhere mt-0.5 block max-w-72 text-muted text-xs">
      {`May ${VERBS[may]} ${what} in ${registryTitle}${whose}`}
    </span>
  );
}
