// The replies of the routes that only Dialboard's own pages use. The OpenAPI document leaves them
// out.

import type { Json, JsonObject } from "../json/json.ts";
import type {
  EntryInfo,
  Layer,
  ListedEntry,
  Problem,
  RegistryDetail,
  RegistrySummary,
} from "./replies.ts";

/** An entry without the parts that may be large. It is enough to search, count and list. */
export type EntryOutline = Omit<EntryInfo, "schema" | "default" | "ui">;

export interface RegistryOutline extends Omit<RegistryDetail, "entries"> {
  entries: EntryOutline[];
}

/** How the pages are branded, and where people sign in. */
export interface SiteInfo {
  title: string;
  /** The address of an image. */
  logo?: string | undefined;
  /** A colour such as "#0f766e". */
  accent?: string | undefined;
  /** A label such as "Production". */
  environment?: string | undefined;
  /** The host's sign-in page. "{next}" in it stands for the page to return to. */
  signInUrl?: string | undefined;
}

export const DEFAULT_SITE: SiteInfo = { title: "Dialboard" };

export interface RegistryListing extends RegistrySummary {
  entries: ListedEntry[];
}

export interface Inspection {
  key: string;
  file: string;
  line?: number | undefined;
  schema: JsonObject | boolean;
  flags: Record<
    | "editable"
    | "readable"
    | "secret"
    | "locked"
    | "deprecated"
    | "confirm"
    | "validate"
    | "migrate"
    | "computedDefault",
    boolean
  >;
  source: Layer;
  /** What each layer holds, valid or not. For a secret, null if it holds anything. */
  layers: Record<Layer, Json | undefined>;
  /** Absent if the registry has no owners. `values` has only the most common ones. */
  overrides?:
    | { owners: number; values: { value: Json; owners: number }[]; isChoice: boolean }
    | undefined;
  snippet: string;
}

export interface DiscoveredFile {
  file: string;
  milliseconds?: number;
  /** An item without a key is a registry that the file declares. */
  registered: { registry: string; key?: string }[];
  problems: Problem[];
}

export interface DiscoveryReport {
  root: string;
  patterns: readonly string[];
  /** The patterns that should match a file, and don't. */
  unmatched: readonly string[];
  apps: readonly string[];
  files: DiscoveredFile[];
}

export interface SearchHit extends Pick<EntryInfo, "key" | "title" | "description" | "tags"> {
  registry: string;
  registryTitle: string;
}

export interface Overview {
  registries: (RegistrySummary & { sharedCount: number; ownerCount: number })[];
  problems: Problem[];
}

export interface OwnerInfo {
  id: string;
  label: string;
  email?: string;
}

export interface OwnerPage {
  owners: OwnerInfo[];
  next: string | null;
}

export interface SetupStatus {
  /** There is no admin yet. */
  needed: boolean;
  /** The given set-up link still works. */
  valid: boolean;
}
