import { own } from "../json/json.ts";
import { english } from "../messages/translator.ts";
import type { Message, Template } from "./message.ts";
import { fillTemplate } from "./message.ts";
import { type IssueTemplate, VALUE_ISSUES } from "./value-issues.ts";

type TextParam = { text: string };
type RegistryParam = { registry: string };
type UndeclaredParams = RegistryParam & { isIncomplete: boolean };

const FAILED_FILE = ". A definition file failed to load, and may be the one that declares it";

/** The issues that only operators and developers get, which are always in English. */
const ISSUE_MESSAGES = {
  // Schemas.
  circular_reference: "The schema has a $ref that leads back to itself",
  schema_unavailable: "Something that the schema relies on is unreachable",

  // What can be stored.
  not_finite: ({ text }: TextParam) => `${text} is not a JSON number`,
  not_json_type: ({ type }: { type: string }) => `${type} is not JSON`,
  not_json_class: ({ name }: { name: string }) => `A ${name} is not JSON`,
  not_plain_json: "Must be plain JSON",

  // Changes.
  needs_approval: "Needs a second person's approval, so propose the change",
  move_needs_approval:
    "Would change with this move, and needs a second person's approval, so propose the move",
  not_lockable: "Only the shared layer or a group, in a registry with owners, can be locked",
  secret_by_path: "A secret can only be replaced whole",
  stale_version: ({
    name,
    current,
    sent,
  }: {
    name: string;
    current: number;
    sent: number | undefined;
  }) => `Has changed: its ${name} is ${current}, not ${sent}`,
  renamed: ({ to }: { to: string }) =>
    `A newer deployment renamed this to "${to}". Edit it there. To undo the rename, declare renamedFrom: "${to}"`,
  path_not_object: ({ step }: { step: string }) => `Has no field "${step}" to set`,
  path_not_list: ({ step }: { step: number }) => `Is not a list, so has no item ${step}`,
  path_gap: ({ step, limit }: { step: number; limit: number }) =>
    `The index ${step} is more than ${limit} past the end of the list`,
  path_too_long: "Is too long",
  path_proto: "Must not be __proto__",
  wrong_change: 'Must have one of "value" (with an optional "path"), "reset": true, and "locked"',

  // Imports.
  unknown_registry: "There is no such settings registry",
  unknown_entry: "There is no such entry",
  unknown_preference: "There is no such preference",
  unknown_layer: 'Must be "shared", "locks", "groups", "owners" or "members"',
  unknown_group: ({ group }: { group: string }) => `There is no group ${JSON.stringify(group)}`,
  group_taken: "Another group has this id",
  local_group: ({ parent }: { parent: string | null }) =>
    `A customer has made a group with this id. If you mean that group, give ${JSON.stringify(parent)}, its parent, as "from". If not, remove it or use another id`,
  group_id_reused: ({ parent }: { parent: string | null }) =>
    `Another group has had this id before, and the file may mean that one. If you mean the present group, give ${JSON.stringify(parent)}, its parent, as its "from" under "groups"`,
  group_not_there: "There is no such group in that place",
  group_cycle: "A group can't be inside itself",
  too_many_levels: ({ limit }: { limit: number }) => `Groups can be at most ${limit} levels deep`,
  listed_twice: "Is listed twice",
  reserved_text: "Must not begin with this control character",
  owner_and_group: "Give an owner or a group, not both",
  not_importable: "Only code, or the command, can change this",
  lock_without_owners: "Can't be locked, because its registry has no owners",
  wrong_lock_reason: "A lock's reason must be text of up to 1000 characters",
  given_twice: "Also appears under this entry's former key",

  // Grants, and a token's registries.
  undeclared_registry: ({ registry, isIncomplete }: UndeclaredParams) =>
    `There is no registry "${registry}"${isIncomplete ? FAILED_FILE : ""}`,
  undeclared_section: ({
    registry,
    section,
    isIncomplete,
  }: UndeclaredParams & { section: string }) =>
    `The registry "${registry}" has no section ${JSON.stringify(section)}${isIncomplete ? FAILED_FILE : ""}`,
  grant_for_code: ({ registry }: RegistryParam) =>
    `The registry "${registry}" holds code, and a grant is for settings`,
  registry_without_owners: ({ registry }: RegistryParam) =>
    `The registry "${registry}" has no owners or groups`,
  choose_registry: "Choose the registry that this grant is for",
  choose_registries: 'Add a registry, or choose "All registries"',
  choose_section: 'The registry has changed, so choose a section in it, or "Everything"',
  choose_whose: "Choose whose values this grant covers",
  choose_holder: ({ kind }: { kind: string }) => `Choose the ${kind} that this grant is for`,
  choose_everybody: ({ registry }: RegistryParam) =>
    `${registry} has no groups or owners. Choose "Everybody", or another registry`,

  // Other requests and options.
  unknown_email: ({ email }: { email: string }) => `No account has the email ${email}`,
  email_taken: ({ email }: { email: string }) => `There is already an account for ${email}`,
  sso_has_no_password: "This account uses single sign-on, and has no password",
  not_registry_name: "Must be a registry's name",
  wrong_webhook_url: 'Must be an address that starts with "https://" or "http://"',
  wrong_webhook_secret: 'Must be "whsec_" and a key in base64',
  not_day_or_moment: "Must be a date, or a date and time with an offset",
  wrong_revert_target: 'Must have "change", or "changeSet", or "registry" and "at"',
  wrong_return_origin: "Must be an address at one of the origins in DIALBOARD_RETURN_ORIGINS",
  wrong_label: 'Must be text, or texts by language, such as { en: "Theme", de: "Design" }',
  wrong_logo: 'Must be the address of an image, which starts with "https://", "/" or "data:image/"',
  wrong_accent: 'Must be a colour such as "#0f766e"',
  wrong_base_path: 'Must be a path such as "/admin/settings"',
  wrong_cache_option: "Must be false, or { maxLayers } with a number from 1 to 1,000,000",
} satisfies Record<string, Template>;

export type IssueMessages = typeof ISSUE_MESSAGES & typeof VALUE_ISSUES;

/** An issue's text. One from a reply or an error already has a `message`, which is in English unless the project wrote it. */
export function sentenceOf(
  issue: Message | (Partial<Message> & { message: string }),
  t = english,
): string {
  const { code = "custom", params } = issue;
  const translated = own<IssueTemplate>(VALUE_ISSUES, code);
  if ("message" in issue && (!params || t === english || code === "custom")) return issue.message;
  // `ParamsArgument` checked the parameters where the message was created.
  if (translated) return translated(params as never, t, (inner) => sentenceOf(inner, t));
  if (!t.isEnglish) return t("issue.other");
  return "message" in issue
    ? issue.message
    : fillTemplate(own<Template>(ISSUE_MESSAGES, code) ?? code, issue.params);
}
