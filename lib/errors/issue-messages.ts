import { own } from "../json/json.ts";
import { describeSize, describeTypes } from "../text/format-files.ts";
import { count, either } from "../text/format-text.ts";
import type { Message, ParamsArgument, Template } from "./message.ts";
import { fillTemplate } from "./message.ts";

const TYPES = {
  string: "text",
  number: "a number",
  integer: "a whole number",
  boolean: "true or false",
  array: "a list",
  object: "a group of fields",
  null: "none",
  function: "a function",
};

const FORMATS = {
  email: "an email address, such as name@example.com",
  uri: "a full URL, such as https://example.com",
  "uri-reference": "a URL or a path",
  hostname: "a host name, such as example.com",
  date: "a date, such as 2025-07-01",
  time: "a time, such as 09:00:00Z",
  "local-time": "a time, such as 09:00",
  "date-time": "a date and time, such as 2025-07-01T09:00:00Z",
  duration: "a duration, such as PT30M",
  ipv4: "an IPv4 address",
  ipv6: "an IPv6 address",
  uuid: "a UUID",
  regex: "a regular expression",
};

const MAX_CHOICES_NAMED = 8;

type NumberLimit = { limit: number | string; inclusive: boolean };
type CountLimit = { limit: number };
type TextParam = { text: string };

const quote = (value: unknown) => JSON.stringify(value);

/** The message template for each issue code, for values and for request fields. */
const ISSUE_MESSAGES = {
  /** A message that the project wrote, in a schema or a hook. */
  custom: ({ text }: TextParam) => text,

  // Schemas. zod and JSON Schema share these.
  required: "Required",
  not_allowed: "Not allowed here",
  no_alternative: "Must be one of the allowed kinds of value",
  several_alternatives: "Must fit only one of the alternatives, but fits several",
  wrong_type: ({ types }: { types: readonly string[] }) =>
    `Must be ${either(types.map((type) => own(TYPES, type) ?? type))}`,
  wrong_format: ({ format }: { format: string }) =>
    `Must be ${own(FORMATS, format) ?? `in the format ${format}`}`,
  wrong_pattern: ({ pattern }: { pattern: string }) => `Must match the pattern ${pattern}`,
  wrong_start: ({ text }: TextParam) => `Must start with ${quote(text)}`,
  wrong_end: ({ text }: TextParam) => `Must end with ${quote(text)}`,
  missing_text: ({ text }: TextParam) => `Must contain ${quote(text)}`,
  not_multiple: ({ step }: { step: number }) => `Must be a multiple of ${step}`,
  too_small: ({ limit, inclusive }: NumberLimit) =>
    `Must be ${inclusive ? "at least" : "more than"} ${limit}`,
  too_big: ({ limit, inclusive }: NumberLimit) =>
    `Must be ${inclusive ? "at most" : "less than"} ${limit}`,
  too_short: ({ limit }: CountLimit) =>
    limit === 1 ? "Must not be empty" : `Must be at least ${count(limit, "character")}`,
  too_long: ({ limit }: CountLimit) => `Must be at most ${count(limit, "character")}`,
  too_few_items: ({ limit }: CountLimit) => `Must have at least ${count(limit, "item")}`,
  too_many_items: ({ limit }: CountLimit) => `Must have at most ${count(limit, "item")}`,
  too_few_fields: ({ limit }: CountLimit) => `Must have at least ${count(limit, "field")}`,
  too_many_fields: ({ limit }: CountLimit) => `Must have at most ${count(limit, "field")}`,
  too_few_matches: ({ limit }: CountLimit) => `Must have at least ${count(limit, "matching item")}`,
  wrong_match_count: ({ min, max }: { min: number; max: number }) =>
    `Must have ${min} to ${max} matching items`,
  not_one_of: ({ values }: { values: readonly unknown[] }) =>
    `Must be ${either(values.map(quote))}`,
  not_a_choice: "Must be one of the listed choices",
  duplicate_item: ({ firstIndex }: { firstIndex: number }) =>
    `Must differ from item ${firstIndex + 1}`,
  conflicting_fields: ({ keys }: { keys: readonly string[] }) =>
    `Must not have ${keys.map((key) => `"${key}"`).join(" together with ")}`,
  wrong_name: ({ reason }: { reason: Message }): string =>
    `The name is wrong. ${sentenceOf(reason)}`,
  circular_reference: "The schema has a $ref that leads back to itself",
  schema_unavailable: "Something that the schema relies on is unreachable",

  // Field types.
  repeated_item: "Must not hold the same item twice",
  not_decimal: "Must be a decimal number, such as 12.50",
  too_many_decimals: ({ limit }: CountLimit) =>
    `Must have at most ${count(limit, "decimal place")}`,
  not_color: "Must be a colour, such as #3556d4",
  nothing_chosen: "Choose one",
  unknown_record: ({ value }: { value: unknown }) => `There is no record ${quote(value)}`,
  unknown_pick: ({ registry, key }: { registry: string; key: unknown }) =>
    `The registry "${registry}" has no entry ${quote(key)}`,
  file_too_large: ({ maxBytes }: { maxBytes: number }) =>
    `Must be at most ${describeSize(maxBytes)}`,
  wrong_file_type: ({ types }: { types: readonly string[] }) =>
    `Must be a file of type ${either(describeTypes(types))}`,
  unknown_upload: "This file was not uploaded here, or has expired. Upload it again",

  // What can be stored.
  not_finite: ({ text }: TextParam) => `${text} is not a JSON number`,
  not_json_type: ({ type }: { type: string }) => `${type} is not JSON`,
  not_json_class: ({ name }: { name: string }) => `A ${name} is not JSON`,
  not_plain_json: "Must be plain JSON",
  too_deep: ({ limit }: CountLimit) => `Must be nested at most ${limit} levels deep`,
  value_too_large: "Must be at most 1 MiB as JSON",
  broken_text: "Must not contain NUL or broken Unicode",

  // Text that is typed into a control.
  enter_number: "Enter a number",
  not_number: ({ mark }: { mark: string }) => `Must be a number, such as 12 or 2${mark}5`,
  ambiguous_number: ({ spellings }: { spellings: readonly string[] }) =>
    `This could mean two numbers. Write ${either(spellings)}`,
  too_many_digits: "Has too many digits to store exactly",
  enter_date: "Enter a complete date",
  enter_time: "Enter a complete time",
  enter_date_time: "Enter a complete date and time",
  skipped_time: "This time does not exist here, because the clocks change",
  duration_too_long: "Must be shorter",
  partial_second: "Must be a whole number of seconds",
  enter_name: "Enter a name",
  name_taken: "This name is already in use",
  broken_json: ({ reason }: { reason: string }) => `Must be valid JSON. ${reason}`,

  // Changes.
  not_editable: "Only code can change this",
  locked: ({ reason }: { reason: string }) => (reason ? `Is locked: ${reason}` : "Is locked"),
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
  local_group: ({ parent }: { parent: string }) =>
    `A group's own admin has added a group with this id, inside ${JSON.stringify(parent)}. If you mean that group, give its parent. If not, remove it or use another id`,
  group_cycle: "A group can't be inside itself",
  too_many_levels: ({ limit }: { limit: number }) => `Groups can be at most ${limit} levels deep`,
  listed_twice: "Is listed twice",
  reserved_text: "Must not begin with this control character",
  owner_and_group: "Give an owner or a group, not both",
  hidden_rule: "Does not fit with other settings, which you may not see. Ask an operator",
  not_importable: "Only code, or the command, can change this",
  lock_without_owners: "Can't be locked, because its registry has no owners",
  wrong_lock_reason: "A lock's reason must be text of up to 1000 characters",
  given_twice: "Also appears under this entry's former key",

  // Other requests and options.
  unknown_email: ({ email }: { email: string }) => `No account has the email ${email}`,
  email_taken: ({ email }: { email: string }) => `There is already an account for ${email}`,
  sso_has_no_password: "This account uses single sign-on, and has no password",
  wrong_current_password: "This is not your current password",
  not_registry_name: "Must be a registry's name",
  not_in_future: "Must be in the future",
  not_after_start: "Must be after the start",
  wrong_webhook_url: 'Must be an address that starts with "https://" or "http://"',
  wrong_webhook_secret: 'Must be "whsec_" and a key in base64',
  not_day_or_moment: "Must be a date, or a date and time with an offset",
  wrong_revert_target: 'Must have "change", or "changeSet", or "registry" and "at"',
  wrong_return_origin: "Must be an address at one of the origins in DIALBOARD_RETURN_ORIGINS",
  wrong_logo: 'Must be the address of an image, which starts with "https://", "/" or "data:image/"',
  wrong_accent: 'Must be a colour such as "#0f766e"',
  wrong_base_path: 'Must be a path such as "/admin/settings"',
  wrong_cache_option: "Must be false, or { maxLayers } with a number from 1 to 1,000,000",
} satisfies Record<string, Template>;

type IssueMessages = typeof ISSUE_MESSAGES;

/** The code and parameters of an issue. */
export function issueMessage<Code extends keyof IssueMessages>(
  code: Code,
  ...[params]: ParamsArgument<IssueMessages[Code]>
): Message {
  return { code, params: params ?? {} };
}

/** Names the allowed values, unless there are many. */
export function choiceMessage(values: readonly unknown[]): Message {
  return values.length > MAX_CHOICES_NAMED
    ? issueMessage("not_a_choice")
    : issueMessage("not_one_of", { values });
}

/** An issue's message text. An issue from a reply or an error already has a `message`. */
export function sentenceOf(issue: Message | { message: string }): string {
  if ("message" in issue) return issue.message;
  return fillTemplate(own<Template>(ISSUE_MESSAGES, issue.code) ?? issue.code, issue.params);
}
