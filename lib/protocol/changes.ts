import type { HistoryItem } from "./replies.ts";

export type ValueAction = "set" | "reset" | "lock" | "unlock";
export type Action = ValueAction | "erase" | "add" | "change" | "password" | "remove" | "revoke";

/** Changes to accounts and tokens are logged under these names, which no registry can have. */
export const ACCOUNTS = "@accounts";
export const TOKENS = "@tokens";

/**
 * One change, one change set, or everything that happened to a registry's shared layer after a
 * moment.
 */
export type RevertTarget =
  { change: string } | { changeSet: number } | { registry: string; at: string };

/**
 * A change in the event stream. It has no value: each listener fetches that with its own rights.
 */
export type ChangeEvent = Pick<HistoryItem, "registry" | "key" | "owner" | "action" | "version">;

export function isValueAction(action: Action): action is ValueAction {
  return ["set", "reset", "lock", "unlock"].includes(action);
}

export function isLockAction(action: Action): boolean {
  return action === "lock" || action === "unlock";
}

/** A change, or "anything" if changes may have been missed, such as after a reconnect. */
export type ChangeNotification = ChangeEvent | "anything";
