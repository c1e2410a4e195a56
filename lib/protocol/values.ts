import type { Json, Path } from "../json/json.ts";

export type Layer = "default" | "shared" | "owner";

/** An entry's value as one owner, or everybody, sees it. */
export interface Resolved {
  value: Json;
  source: Layer;
  /** The version of the addressed layer: 0 if it was never set. */
  version: number;
  locked?: true;
  lockReason?: string;
  /** The API then leaves out `value`, unless the caller may read secrets. */
  secret?: true;
  /** Why a stored value was passed over. */
  problem?: string;
}

/** False for a withheld secret, and for the null that stands in for a value that can't be read. */
export function hasValue({ value, problem }: Partial<Resolved>): boolean {
  return value !== undefined && !(problem && value === null);
}

/** What an editor needs beyond the value. */
export interface ResolvedDetail extends Resolved {
  /** What the addressed layer holds, valid or not. Absent if it is unset. */
  stored?: Json;
  /** What a reset would uncover. */
  inherited: { value: Json; source: Layer };
  default: Json;
  /** The version of the shared layer, if an owner's is addressed. */
  sharedVersion?: number | undefined;
}

export type Change = { key: string; version?: number; sharedVersion?: number } & (
  | { value: Json; path?: Path }
  | { reset: true }
  /** A lock's reason is its change set's, unless it has its own. */
  | { locked: boolean; reason?: string | undefined }
);

/** One layer of one registry: an owner's, or the shared one if there is no owner. */
export interface LayerAddress {
  registry: string;
  owner?: string | undefined;
}

/** The name of the registry that holds each account's own preferences. */
export const PREFERENCES = "user";

/** A project that declares this preference lets each person choose Dialboard's own theme. */
export const THEME_KEY = "interface.theme";

export function themeOf(chosen: Resolved | undefined) {
  return chosen?.value === "light" || chosen?.value === "dark" ? chosen.value : "system";
}

export type Values = Record<string, ResolvedDetail>;
