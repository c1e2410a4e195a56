import type { AccountInfo } from "@/lib/shared/protocol/replies.ts";
import type { Grant } from "@/lib/shared/protocol/roles.ts";
import { distinctText } from "@/lib/shared/text/invisible.ts";
import { groupPath } from "../groups/use-group-title.ts";
import { useRegistryTitles, useSectionTitle } from "./use-titles.ts";

export const VERBS = { read: "read", change: "change", approve: "change and approve" };

/** The grants in a table's row. */
export function GrantList({ holder }: { holder: Pick<AccountInfo, "grants" | "groupPaths"> }) {
  const { grants = [], groupPaths } = holder;
  return grants.map((grant, index) => (
    <GrantSentence key={String(index)} grant={grant} titles={groupPaths?.[index]} />
  ));
}

/** It names an owner by id, because a name would cost a request for each row. */
function GrantSentence({ grant, titles }: { grant: Grant; titles: string[] | undefined }) {
  const { registry, section, owner, group, may } = grant;
  const registryTitle = useRegistryTitles()(registry);
  const sectionTitle = useSectionTitle(registry, section);
  const what = sectionTitle === undefined ? "everything" : `the section ${sectionTitle}`;
  let whose = "";
  if (group !== undefined) whose = `, for the group ${groupPath(titles ?? [group])}`;
  if (owner !== undefined) whose = `, for the owner ${distinctText(owner)}`;
  return (
    <span className="wrap-anywhere mt-0.5 block max-w-72 text-muted text-xs">
      {`May ${VERBS[may]} ${what} in ${registryTitle}${whose}`}
    </span>
  );
}
