// How groups and memberships are stored. Nothing else reads or writes this format.
import { isJsonObject, type Json, type JsonObject } from "../../shared/json/json.ts";

/**
 * No entry can have this key. An owner's row under it has the owner's group, and a group's row has
 * its title and parent. They are loaded, cached, checked for conflicts and logged with the layer.
 */
export const GROUP_KEY = "@group";

export interface Group {
  title: string;
  parent: string | undefined;
  /**
   * A customer is anybody who may change only a part of the registry. Their group has a former
   * customer once the application's group that it was in has been removed.
   */
  madeBy: "application" | "customer" | "former customer";
  /** If a revert has brought it back, the change set that first removed it. */
  restores: number | undefined;
}

/** Whether a row, a change or a write is about groups, and not about an entry. */
export const isAboutGroups = ({ key }: { key: string }) => key === GROUP_KEY;

/** The key as replies have it. A change to groups has none. */
export const shownKey = (key: string) => (key === GROUP_KEY ? "" : key);

export const parseStoredText = (text: string | null): Json | undefined =>
  text === null ? undefined : JSON.parse(text);

/** The value of a group's row. */
export function encodeGroup({ title, parent, madeBy, restores }: Group): JsonObject {
  const value: JsonObject = { title };
  if (parent !== undefined) value.parent = parent;
  // Release 8b659f4 knows only `isLocal`, and drops the other two when it changes a group.
  if (madeBy !== "application") value.isLocal = true;
  if (madeBy === "former customer") value.hasNoHome = true;
  if (restores !== undefined) value.restores = restores;
  return value;
}

/** Undefined if the group has been removed. */
export function decodeGroup(value: Json | undefined): Group | undefined {
  if (!isJsonObject(value)) return undefined;
  const { title, isLocal, hasNoHome, restores } = value;
  const customer = hasNoHome ? "former customer" : "customer";
  return {
    title: String(title),
    parent: groupAround(value),
    madeBy: isLocal ? customer : "application",
    restores: typeof restores === "number" ? restores : undefined,
  };
}

/** A row's value as replies have it: an owner's group, or a group's title and parent. */
export function shownGroupValue(value: Json | undefined): Json | undefined {
  const group = decodeGroup(value);
  return group ? encodeGroup({ ...group, madeBy: "application", restores: undefined }) : value;
}

/** The group that a row's value puts its owner or its group in. */
export function groupAround(value: Json | undefined): string | undefined {
  const id = isJsonObject(value) ? value.parent : value;
  return typeof id === "string" ? id : undefined;
}
