// The replies of the documented routes. Each shape is written once, here: the OpenAPI document uses
// the schema, and the code uses its type. Browser code must import only the types, to leave zod
// out.

import { z } from "zod";
import type { ErrorCode } from "../errors/dialboard-error.ts";
import type { Json, JsonObject } from "../json/json.ts";
import { grantsReply } from "./caller.ts";
import type { Action } from "./changes.ts";
import { ROLES } from "./roles.ts";

const text = z.string();
const optionalText = text.optional();
const optionalTrue = z.literal(true).optional();
const json = z.custom<Json>();
const role = z.enum(ROLES);
const layer = z.enum(["default", "shared", "group", "owner"]);
const next = text.nullable().describe("The cursor of the next page");
const params = z.record(text, z.unknown());
const flagOrText = z.union([z.boolean(), text]).optional();

/** Published as a plain string, so that adding a value later does not break generated clients. */
const openEnum = <Value extends string>() => z.custom<Value>().meta({ type: "string" });
const readonlyArray = <Item extends z.ZodType>(item: Item): z.ZodType<readonly z.output<Item>[]> =>
  z.array(item);
const readonlyTexts = readonlyArray(text);

/** A reply with no body. */
export const NO_BODY = [];
export const okReply = z.object({ ok: z.literal(true) });

const issue = z.object({
  key: text,
  registry: optionalText,
  owner: optionalText,
  group: optionalText,
  path: readonlyArray(z.union([text, z.int()])),
  code: optionalText,
  params: params.optional(),
  message: text,
});

export const PROBLEM_TYPE = "application/problem+json";

/** An error, as an RFC 9457 problem document. */
export const problemDocument = z.object({
  type: text,
  title: text,
  status: z.int(),
  code: openEnum<ErrorCode>(),
  messageCode: text,
  params,
  detail: text,
  issues: readonlyArray(issue).optional(),
});
export type ProblemDocument = z.output<typeof problemDocument>;

const registrySummary = z.object({
  name: text,
  kind: z.enum(["settings", "code"]),
  title: text,
  description: optionalText,
  /** The kind of owner, such as "user". Absent if there is one value for everybody. */
  owner: optionalText,
  entryCount: z.int(),
});
export type RegistrySummary = z.output<typeof registrySummary>;

/** Where something was declared. Omitted for members. */
const origin = { file: optionalText, line: z.int().optional() };

const problem = z.object({
  kind: openEnum<
    "file" | "webhook" | "message" | "entry" | "default" | "value" | "unreadable" | "orphan"
  >(),
  message: text,
  ...origin,
  registry: optionalText,
  key: optionalText,
  owner: optionalText,
  group: optionalText,
});
/** Something that is declared or stored but can't be used. */
export type Problem = z.output<typeof problem>;

const sectionInfo = z.object({
  key: text,
  title: text,
  description: optionalText,
  parent: optionalText,
});
export type SectionInfo = z.output<typeof sectionInfo>;

const anyEntry = z.object({
  key: text,
  title: text,
  description: optionalText,
  tags: readonlyTexts.optional(),
  ...origin,
});

const entryInfo = anyEntry.extend({
  section: optionalText,
  schema: z.custom<JsonObject | boolean>(),
  /** Absent if the default is computed from the owner. */
  default: json.optional(),
  editable: z.boolean(),
  ui: z.custom<JsonObject>().optional(),
  confirm: flagOrText,
  approval: optionalTrue,
  secret: optionalTrue,
  deprecated: flagOrText,
});
/** An entry of a settings registry. */
export type EntryInfo = z.output<typeof entryInfo>;

const listedEntry = anyEntry.extend({
  kind: openEnum<"setting" | "function" | "class" | "object" | "constant">(),
  aliases: readonlyTexts,
  file: text,
});
/** An entry of any registry, as the inspector lists it. */
export type ListedEntry = z.output<typeof listedEntry>;

const registryDetail = registrySummary.extend({
  sections: z.array(sectionInfo),
  entries: z.array(entryInfo),
  /** Entries that were declared but can't be used. */
  problems: z.array(problem),
});
export type RegistryDetail = z.output<typeof registryDetail>;

/** A settings registry in detail, or a code registry with its listed entries. */
export const registryReply = registryDetail.partial({ problems: true }).extend({
  entries: z.array(
    listedEntry
      .extend(entryInfo.shape)
      .partial({ schema: true, editable: true, kind: true, aliases: true }),
  ),
});

const resolved = z.object({
  value: json.describe("Absent for a secret, unless the token may read secrets"),
  source: layer,
  /** The group that the value comes from, if `source` is "group". */
  group: optionalText,
  /** The version of the addressed layer: 0 if it was never set. */
  version: z.int(),
  locked: optionalTrue,
  lockReason: optionalText,
  secret: optionalTrue,
  /** Why a stored value was not used. */
  problem: optionalText,
});
/** An entry's value for one owner, or for everybody. */
export type Resolved = z.output<typeof resolved>;
export type ValueSource = Resolved["source"];

const resolvedDetail = resolved.extend({
  /** What the addressed layer holds, valid or not. Absent if it is unset. */
  stored: json.optional(),
  /** The value that would apply after a reset. */
  inherited: z.object({ value: json, source: layer, group: optionalText }),
  /** The lock is in a layer that this one inherits from, so this one can't be changed. */
  lockedAbove: optionalTrue,
  default: json,
  /** Stands for the layers that this one inherits from. If no group has the entry, it is the shared layer's version. */
  sharedVersion: z.int().optional(),
});
/** The value, with what an editor needs to know about its layers. */
export type ResolvedDetail = z.output<typeof resolvedDetail>;

export const resolvedReply = resolvedDetail.partial({
  value: true,
  inherited: true,
  default: true,
});
/** A value as HTTP gives it: with details only on request, and without a secret's `value`. */
export type ValueReply = z.output<typeof resolvedReply>;

export const valuesReply = z.object({
  values: z.record(text, resolvedReply),
  renamed: z.record(text, text).optional().describe("Maps former keys to current keys"),
});

export const changeInfo = z.object({
  registry: text,
  key: text,
  /** Both are absent for the shared layer. */
  owner: optionalText,
  group: optionalText,
  /** The current display names of the entry, and of the owner or the group. */
  title: optionalText,
  ownerLabel: optionalText,
  /** The current titles of the groups that `before` and `after` name. */
  beforeLabel: optionalText,
  afterLabel: optionalText,
  action: openEnum<Action>(),
  /** What the layer held. Absent if it was unset. For a lock, the reason. For a group, its title and parent. For a move, the group. */
  before: json.optional(),
  after: json.optional(),
  /** The values are withheld. */
  secret: optionalTrue,
});
/** One change to one layer, made or planned. */
export type ChangeInfo = z.output<typeof changeInfo>;

export const person = z.object({ id: text.nullable(), name: text.nullable() });

const proposalLink = z.object({
  id: z.int(),
  approver: person.optional(),
  /** An admin applied it without a second person's approval. */
  emergency: optionalTrue,
  /** These changes put back what the layers held before the proposal. */
  ends: optionalTrue,
});
/** The proposal that made a change set. */
export type ProposalLink = z.output<typeof proposalLink>;

const historyItem = changeInfo.extend({
  id: text,
  changeSet: z.int(),
  version: z.int(),
  at: text,
  author: person,
  via: z.enum(["ui", "token", "cli", "code", "import"]),
  reason: text.nullable(),
  proposal: proposalLink.optional(),
});
export type HistoryItem = z.output<typeof historyItem>;
export type Via = HistoryItem["via"];

export const historyReply = z.object({ changes: z.array(historyItem), next });
export type HistoryReply = z.output<typeof historyReply>;

export const previewReply = z.object({
  applied: z.boolean(),
  count: z.int(),
  /** Only the first ones, if there are many. */
  changes: z.array(changeInfo),
  /** What was skipped, and why. */
  skipped: z.array(text),
  /** Send this as `expect` to apply the changes only if they still match the preview. */
  fingerprint: text,
  /** The id of the proposal, if `propose` was asked for. */
  proposal: z.int().optional(),
  /** How many open proposals, stored grants and secrets end with the removed groups. Absent if none do. */
  cancelledProposals: z.int().optional(),
  endedGrants: z.int().optional(),
  lostSecrets: z.int().optional(),
});
/** What a revert, an import or a purge does, or would do. */
export type Preview = z.output<typeof previewReply>;

const groupInfo = z.object({ id: text, title: text, parent: optionalText });
export type GroupInfo = z.output<typeof groupInfo>;

export const groupsReply = z.object({
  groups: z.array(
    groupInfo.extend({
      level: z.int().describe("0 at the top"),
      around: z
        .array(text)
        .optional()
        .describe("In a search: the titles of the groups around it, from the outermost in"),
    }),
  ),
  next,
});
export type GroupPage = z.output<typeof groupsReply>;

export const groupRemovalReply = previewReply.extend({
  /** For each entry that the group had set, what its owners inherit instead. */
  inherits: z.array(
    changeInfo.pick({ key: true, title: true, before: true, after: true, secret: true }).extend({
      inheritsSecret: optionalTrue.describe("A layer above has a secret of its own"),
    }),
  ),
});
export type GroupRemoval = z.output<typeof groupRemovalReply>;

export const overridesReply = z.object({
  overrides: z.array(
    z.object({
      owner: text,
      label: text,
      email: optionalText,
      value: json.optional(),
      secret: optionalTrue,
    }),
  ),
  total: z.int(),
  next,
});
export type OverridePage = z.output<typeof overridesReply>;

const groupPaths = z
  .array(z.array(text))
  .optional()
  .describe(
    "In a list: for each grant, the titles of its group and those around it, from the outermost in",
  );

export const accountInfo = z.object({
  id: text,
  name: text,
  email: text,
  role,
  grants: grantsReply,
  groupPaths,
  disabled: z.boolean(),
  /** The account signs in through the OpenID Connect provider, and has no password. */
  sso: optionalTrue,
  createdAt: text,
});
export type AccountInfo = z.output<typeof accountInfo>;

export const accountsReply = z.object({ accounts: z.array(accountInfo), next });
export type AccountPage = z.output<typeof accountsReply>;

export const tokenInfo = z.object({
  id: text,
  name: text,
  role,
  /** The email of the account that the token acts as. */
  user: text.nullable(),
  grants: grantsReply,
  groupPaths,
  readSecrets: z.boolean(),
  /** The only registries that the token may access, or null for all. */
  registries: z.array(text).nullable(),
  status: z.enum(["active", "expired", "revoked"]),
  createdAt: text,
  expiresAt: text.nullable(),
});
export type TokenInfo = z.output<typeof tokenInfo>;

export const newTokenReply = tokenInfo.extend({ token: text });
export type NewToken = z.output<typeof newTokenReply>;

export const tokensReply = z.object({ tokens: z.array(tokenInfo) });
export type TokenList = z.output<typeof tokensReply>;

export const registriesReply = z.object({ registries: z.array(registrySummary) });
export type RegistryList = z.output<typeof registriesReply>;
