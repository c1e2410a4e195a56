import type { Section, SettingsRegistry } from "../../catalog/declare/define-settings.ts";
import type { ValueAction } from "../../shared/protocol/changes.ts";
import type { FileValue } from "../../shared/protocol/file-value.ts";
import type { GroupChanges } from "../../shared/protocol/groups.ts";
import type { GroupInfo } from "../../shared/protocol/replies.ts";
import type { Setting } from "../../shared/protocol/setting-handle.ts";
import type { DatabaseStatus } from "../../store/reachability.ts";

export interface OpenOptions {
  /** The project's root. By default `PROJECT_ROOT`, else `BASE_DIR`, else the working directory. */
  root?: string;
  /**
   * How many layers to cache, by default 10,000. A layer is one owner's values in one registry, or
   * the registry's shared values.
   */
  cache?: false | { maxLayers: number };
  /** Starts with nothing stored, and touches no file. For an application's own tests. */
  inMemory?: boolean;
  /**
   * What a read does while the database is unreachable. By default it throws. With "last-known" it gives
   * the last value that is known, and throws only if it needs a layer that isn't. With
   * "last-known-or-default", such a layer counts as unset.
   */
  whenUnreachable?: "throw" | "last-known" | "last-known-or-default" | undefined;
  /** With false, no background work starts, and `run-due` has to do it. For a process that is frozen between requests. */
  worker?: boolean | undefined;
}

export type { DatabaseStatus };

/** The shared values. It follows changes by itself, and keeps its last values in an outage. */
export interface LiveSettings {
  get<Value>(setting: Setting<Value, unknown>): Value;
}

/** One change to one layer. */
export interface SettingChange<Value = unknown> {
  registry: string;
  key: string;
  /** Undefined for the shared layer, and for a group's. */
  owner: string | undefined;
  /** Set for a group's layer. */
  group?: string;
  action: ValueAction;
  /**
   * The decoded value, or the inherited value if the layer was unset. Undefined for a secret that
   * was set.
   */
  oldValue: Value | undefined;
  newValue: Value;
}

export type Listener<Value> = (change: SettingChange<Value>) => unknown;

interface FreshOption {
  /** Bypasses the cache and reads the database. */
  fresh?: boolean;
}

interface OwnerOption {
  /** The owner whose layer to use. Without it, the shared layer is used. */
  owner?: string | undefined;
  /** The group whose layer to use, in place of an owner's. */
  group?: string | undefined;
}

interface ReasonOption {
  /** Kept in the change log. */
  reason?: string;
}

export interface ReadOptions extends OwnerOption, FreshOption {}

export interface SnapshotOptions extends FreshOption {
  /** The owner in each registry that is owned by users. */
  owner?: string | undefined;
  /** The owner in any other registry, by its name. */
  owners?: Record<string, string | undefined>;
}

/** Every setting as it was at one moment. */
export interface Snapshot {
  get<Value>(setting: Setting<Value, unknown>): Value;
}

/** One of several changes that are made together. */
export type SettingEdit<Stored = unknown> = OwnerOption & { setting: Setting<unknown, Stored> } & (
    | { value: NoInfer<Stored> }
    | { reset: true }
  );

type ValuesOf<Handles> = {
  [Name in keyof Handles]: Handles[Name] extends Setting<infer Value, unknown> ? Value : never;
};

/** A project's settings, for its own code. `editable` and `readable` don't apply here. */
export interface Settings {
  /** The effective value, decoded by the entry's schema. */
  get<Value>(setting: Setting<Value, unknown>, options?: ReadOptions): Promise<Value>;
  /** The values of a registry or a section, by their full keys. */
  getAll(
    group: SettingsRegistry | Section,
    options?: ReadOptions,
  ): Promise<Record<string, unknown>>;
  /** Several settings with their types, under names of your choice. */
  getAll<Handles extends Record<string, Setting>>(
    settings: Handles,
    options?: ReadOptions,
  ): Promise<ValuesOf<Handles>>;
  /** One setting for each of many owners. */
  getForOwners<Value>(
    setting: Setting<Value, unknown>,
    owners: Iterable<string>,
    options?: FreshOption,
  ): Promise<Map<string, Value>>;
  /** A consistent view with synchronous reads, for use during one request. */
  snapshot(options?: SnapshotOptions): Promise<Snapshot>;
  /** A view of the shared values with synchronous reads, to keep for as long as the process runs. */
  live(): Promise<LiveSettings>;
  /** Whether the database answers, as far as this process knows. */
  status(): DatabaseStatus;
  /** Validates, stores and logs a value, given in its stored JSON form. */
  set<Stored>(
    setting: Setting<unknown, Stored>,
    value: NoInfer<Stored>,
    options?: OwnerOption & ReasonOption,
  ): Promise<void>;
  /** Removes an override, so that the layer below applies again. */
  reset(setting: Setting, options?: OwnerOption & ReasonOption): Promise<void>;
  /** Makes all of the changes, as one change set, or none. */
  change<Stored extends readonly unknown[]>(
    edits: { [Index in keyof Stored]: SettingEdit<Stored[Index]> },
    options?: ReasonOption,
  ): Promise<void>;
  /** A registry's groups, each before those inside it. */
  getGroups(registry: SettingsRegistry | string): Promise<GroupInfo[]>;
  /** The id of the group that an owner is in. */
  getGroupOf(registry: SettingsRegistry | string, owner: string): Promise<string | undefined>;
  /** Adds, changes and removes groups, and moves owners, as one change set. Repeating it changes nothing. */
  changeGroups(
    registry: SettingsRegistry | string,
    changes: GroupChanges,
    options?: ReasonOption,
  ): Promise<void>;
  /**
   * Calls the listener for each later change to any layer, from any process. Returns a function
   * that unsubscribes.
   */
  subscribe(listener: Listener<unknown>): () => void;
  subscribe<Value>(setting: Setting<Value, unknown>, listener: Listener<Value>): () => void;
  /** The bytes of the file that a `field.file()` or `field.image()` value refers to. */
  readFile(file: FileValue): Promise<Uint8Array>;
  close(): Promise<void>;
}
