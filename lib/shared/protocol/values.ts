import type { Json, Path } from "../json/json.ts";
import type { Resolved, ResolvedDetail } from "./replies.ts";

/** False for a withheld secret, and for the null that stands in for a value that can't be read. */
export function hasValue({ value, problem }: Partial<Resolved>): boolean {
  return value !== undefined && !(problem && value === null);
}

export type Change = { key: string; version?: number; sharedVersion?: number } & (
  | { value: Json; path?: Path }
  | { reset: true }
  /** Without `reason`, a lock uses the reason of its change set. */
  | { locked: boolean; reason?: string | undefined }
);

/** A layer as a URL, a page or a call names it, before it is parsed. With neither field, it is the shared layer. */
export interface LayerHolder {
  owner?: string | undefined;
  group?: string | undefined;
}

/** One layer of one registry. */
export interface LayerAddress extends LayerHolder {
  registry: string;
}

export const isShared = ({ owner, group }: LayerHolder) =>
  owner === undefined && group === undefined;

/** Some of a registry's entries. With neither field, it is all of them. */
export interface RegistryPart {
  /** This section, with the sections inside it. */
  section?: string | undefined;
  keys?: readonly string[] | undefined;
}

export function isInSection(key: string, section: string | undefined): boolean {
  return section === undefined || key === section || key.startsWith(`${section}.`);
}

/** The name of the registry that holds each account's own preferences. */
export const PREFERENCES = "user";

/** A project that declares this preference lets each person choose Dialboard's own theme. */
export const THEME_KEY = "interface.theme";

/** The same for the language of a member's pages and of forms. */
export const LANGUAGE_KEY = "interface.language";

export function themeOf(values: Values | undefined) {
  const chosen = values?.[THEME_KEY]?.value;
  return chosen === "light" || chosen === "dark" ? chosen : "system";
}

export type Values = Record<string, ResolvedDetail>;

/** What the project's own functions are told about a layer. */
export const contextOf = ({ owner, group }: LayerHolder) =>
  group === undefined ? { owner } : { owner, group };
