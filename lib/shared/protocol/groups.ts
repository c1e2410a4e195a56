export const MAX_LEVELS = 8;

/** In a change, this stands for the id of a group that the reader may not know of. */
export const OTHER_GROUP = "(another group)";

/** Creates, changes or removes a group. What is left out stays as it is. */
export interface GroupEdit {
  id: string;
  /** For a new group, its id by default. */
  title?: string | undefined;
  /** Null for a group at the top. */
  parent?: string | null | undefined;
  /**
   * The parent that it has now, or null at the top. The edit is refused if that is untrue. It takes
   * this to move a group that a customer has made out of that customer's group.
   */
  from?: string | null | undefined;
  /** Its owners and inner groups then belong to its parent, and its values are reset. */
  remove?: boolean | undefined;
}

/** Puts an owner in a group, or with null in none. */
export interface OwnerMove {
  owner: string;
  group: string | null;
}

/** Changes to the groups of one registry, which are made together. */
export interface GroupChanges {
  groups?: readonly GroupEdit[] | undefined;
  owners?: readonly OwnerMove[] | undefined;
}
