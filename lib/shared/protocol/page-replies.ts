// The replies of the routes that only Dialboard's own pages use. The OpenAPI document leaves them
// out.

import type { Json, JsonObject } from "../json/json.ts";
import type { PageLanguage } from "../messages/translator.ts";
import type {
  EntryInfo,
  ListedEntry,
  Problem,
  RegistryDetail,
  RegistrySummary,
  ValueSource,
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
  /** The visitor's language. Only a reply has it. */
  language?: PageLanguage | undefined;
}

export const DEFAULT_SITE: SiteInfo = { title: "Dialboard" };

export interface RegistryListing extends RegistrySummary {
  entries: ListedEntry[];
}

export interface Inspection {
  key: string;
  /** This and `snippet` are only for those who may see all definitions. */
  file?: string | undefined;
  line?: number | undefined;
  schema: JsonObject | boolean;
  flags: Record<
    | "editable"
    | "readable"
    | "secret"
    | "locked"
    | "deprecated"
    | "confirm"
    | "approval"
    | "validate"
    | "migrate"
    | "computedDefault",
    boolean
  >;
  source: ValueSource;
  /** What each layer holds, valid or not. For a secret, null if it holds anything. */
  layers: Record<Exclude<ValueSource, "group">, Json | undefined>;
  /** The group that the value comes from. */
  group?: string | undefined;
  /** The groups between the shared layer and the owner's, from the outermost in. */
  groups: { id: string; value?: Json | undefined; isLocked: boolean }[];
  /** The layers that are outside the caller's grants, and so not shown: "" for the shared one, or a group's id. */
  hidden: string[];
  /** Absent if the registry has no owners. `values` has only the most common ones. */
  overrides?:
    | { owners: number; values: { value: Json; owners: number }[]; isChoice: boolean }
    | undefined;
  snippet?: string | undefined;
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
  /** A count is left out if it would tell of more than the caller may read. */
  registries: (RegistrySummary & {
    sharedCount?: number | undefined;
    ownerCount?: number | undefined;
  })[];
  problems: Problem[];
}

export interface OwnerInfo {
  id: string;
  label: string;
  email?: string;
}

export interface GroupChain {
  /** The groups around a layer, from the outermost in. One outside the caller's grants has no title. */
  groups: { id: string; title?: string | undefined }[];
  /** For a group's layer, a change set in which its id meant this group. It tells it from others with the id. */
  since?: number | undefined;
  /** Whether the registry has a group that the caller may see. */
  hasGroups: boolean;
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
