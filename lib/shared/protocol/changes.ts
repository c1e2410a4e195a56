export type ValueAction = "set" | "reset" | "lock" | "unlock";
/** "group" adds, changes or removes a group, and "move" puts an owner in another one. */
export type GroupAction = "group" | "move";
export type Action =
  | ValueAction
  | GroupAction
  | "erase"
  | "add"
  | "change"
  | "password"
  | "remove"
  | "revoke"
  | "step";

/** Changes to accounts and tokens are logged under these names, which no registry can have. */
export const ACCOUNTS = "@accounts";
export const TOKENS = "@tokens";
/** Each step of a proposal is logged under this name, for webhooks and listeners. The history leaves them out. */
export const PROPOSALS = "@proposals";

/**
 * One change, one change set, or everything that happened to a registry's shared layer, or a group's, after a
 * moment.
 */
export type RevertTarget =
  | { change: string }
  | { changeSet: number }
  | { registry: string; at: string; group?: string | undefined };

/**
 * A change in the event stream. It has no value: each listener fetches that with its own rights.
 */
export interface ChangeEvent {
  registry: string;
  key: string;
  owner?: string | undefined;
  group?: string | undefined;
  action: Action;
  version: number;
}

/** The first event of a stream. Earlier releases send only `missed`. */
export interface ReadyEvent {
  /** The history no longer goes back to the id that the stream was to start after. */
  missed: boolean;
  /** Stands for one run of one server with its definitions. */
  server?: string;
  /** Stands for the caller with their rights. */
  caller?: string;
}

export function isValueAction(action: Action): action is ValueAction {
  return ["set", "reset", "lock", "unlock"].includes(action);
}

export function isGroupAction(action: Action): action is GroupAction {
  return action === "group" || action === "move";
}

export function isLockAction(action: Action): boolean {
  return action === "lock" || action === "unlock";
}

/** A change, or "anything" if changes may have been missed, such as after a reconnect. */
export type ChangeNotification = ChangeEvent | "anything";
/** The pages also follow the steps of proposals. */
export type PageNotification = ChangeNotification | "proposal";
