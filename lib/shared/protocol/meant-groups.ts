/** With this header, a page says which groups it means by their ids. The server refuses later ones. */
export const MEANT_GROUPS_HEADER = "x-dialboard-groups";

/** The group that had an id in the change set `since`. */
export interface MeantGroup {
  registry: string;
  id: string;
  since: number;
}

/** An id may be any text, and a header may not. */
export function meantGroupsHeader(groups: ReadonlySet<MeantGroup>): Record<string, string> {
  if (groups.size === 0) return {};
  return { [MEANT_GROUPS_HEADER]: encodeURIComponent(JSON.stringify([...groups])) };
}
