import type { Json, JsonObject } from "../json/json.ts";
import type { Role } from "./roles.ts";
import type { Layer } from "./values.ts";

/** Something that is declared or stored but can't be used. */
export interface Problem {
  kind: "file" | "entry" | "default" | "value" | "unreadable" | "orphan";
  message: string;
  file?: string;
  line?: number;
  registry?: string;
  key?: string;
  owner?: string;
}

export interface RegistrySummary {
  name: string;
  kind: "settings" | "code";
  title: string;
  description?: string;
  /** The kind of owner, such as "user". Absent if there is one value for everybody. */
  owner?: string;
  entryCount: number;
}

export interface SectionInfo {
  key: string;
  title: string;
  description?: string;
  parent?: string;
}

export interface EntryInfo {
  key: string;
  title: string;
  description?: string;
  section?: string;
  /** Not told to members. */
  file?: string;
  line?: number;
  schema: JsonObject | boolean;
  /** Absent if the default is computed from the owner. */
  default?: Json;
  editable: boolean;
  ui?: JsonObject;
  confirm?: boolean | string;
  secret?: boolean;
  deprecated?: boolean | string;
  tags?: readonly string[];
}

export interface RegistryDetail extends RegistrySummary {
  kind: "settings";
  sections: SectionInfo[];
  entries: EntryInfo[];
  /** Entries that were declared but can't be used. */
  problems: Problem[];
}

/** An entry of any registry, as the inspector lists it. */
export interface ListedEntry
  extends Pick<EntryInfo, "key" | "title" | "description" | "tags" | "line"> {
  kind: "setting" | "function" | "class" | "object" | "constant";
  aliases: readonly string[];
  file: string;
}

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

export interface AccountInfo {
  id: string;
  name: string;
  email: string;
  role: Role;
  disabled: boolean;
  /** It signs in through the OpenID Connect provider, and has no password. */
  sso?: true | undefined;
  createdAt: string;
}

export interface AccountPage {
  accounts: AccountInfo[];
  next: string | null;
}

export interface TokenInfo {
  id: string;
  name: string;
  role: Role;
  /** The email of the account that it acts as. */
  user: string | null;
  readSecrets: boolean;
  /** The only registries that it may reach, or null for all. */
  registries: string[] | null;
  status: "active" | "expired" | "revoked";
  createdAt: string;
  expiresAt: string | null;
}
