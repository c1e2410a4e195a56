import type { Json } from "../json/json.ts";

export type Via = "ui" | "token" | "cli" | "code" | "import";

export type ValueAction = "set" | "reset" | "lock" | "unlock";
export type Action = ValueAction | "erase" | "add" | "change" | "password" | "remove" | "revoke";

/** Changes to accounts and tokens are logged under these names, which no registry can have. */
export const ACCOUNTS = "@accounts";
export const TOKENS = "@tokens";

/** One change to one layer, made or planned. */
export interface ChangeInfo {
  registry: string;
  key: string;
  /** Absent for the shared layer. */
  owner?: string | undefined;
  /** What the entry and the owner are called today. */
  title?: string | undefined;
  ownerLabel?: string | undefined;
  action: Action;
  /** What the layer held. Absent if it was unset. For a lock, the reason. */
  before?: Json | undefined;
  after?: Json | undefined;
  /** The values are withheld. */
  secret?: true;
}

export interface HistoryItem extends ChangeInfo {
  id: string;
  changeSet: number;
  version: number;
  at: string;
  author: { id: string | null; name: string | null };
  via: Via;
  reason: string | null;
}

export interface HistoryPage {
  changes: HistoryItem[];
  next: string | null;
}

/** One change, one change set, or everything that happened to a registry's shared layer after a moment. */
export type RevertTarget =
  { change: string } | { changeSet: number } | { registry: string; at: string };

/** What a revert, an import or a purge does, or would do. */
export interface Preview {
  applied: boolean;
  count: number;
  /** Only the first ones, if there are many. */
  changes: ChangeInfo[];
  /** What is left as it is, and why. */
  skipped: string[];
  /** Send it as `expect`, and the changes are made only if they are still these. */
  fingerprint: string;
}

/** What the event stream says of a change. A listener reads the value itself, as it may. */
export type ChangeEvent = Pick<HistoryItem, "registry" | "key" | "owner" | "action" | "version">;

export function isValueAction(action: Action): action is ValueAction {
  return ["set", "reset", "lock", "unlock"].includes(action);
}

export function isLockAction(action: Action): boolean {
  return action === "lock" || action === "unlock";
}

/** A change, or "anything" after a time in which changes may have been missed. */
export type ChangeNotification = ChangeEvent | "anything";
