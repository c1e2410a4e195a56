// The issues that a member can get. Their sentences are in the message catalogues.

import { hasProperties } from "../json/property.ts";
import type { MessageId } from "../messages/catalogues/en.ts";
import { describeDuration } from "../messages/format-duration.ts";
import { describeSize, describeTypes } from "../messages/format-files.ts";
import { messageIfAny, type Translator } from "../messages/translator.ts";
import type { Message } from "./message.ts";

export type IssueTemplate<P = never> = (
  params: P,
  t: Translator,
  sentenceOf: (inner: Message) => string,
) => string;

type Limit = { limit: number };
type Text = { text: string };
/** With `isDuration`, the limit is in milliseconds. */
type Bound = { limit: number | string; inclusive: boolean; isDuration?: true };

const quote = (value: unknown) => JSON.stringify(value);
const written = <P>(template: IssueTemplate<P>) => template;
/** The parameters go into the message as they are. */
const message = <P>(id: MessageId) =>
  written<P>((params, t) => t(id, hasProperties(params) ? params : {}));
const aboutText = (id: MessageId) => written<Text>(({ text }, t) => t(id, { text: quote(text) }));
const bound = (ifInclusive: MessageId, otherwise: MessageId) =>
  written<Bound>(({ limit, inclusive, isDuration }, t) =>
    t(inclusive ? ifInclusive : otherwise, {
      limit: isDuration ? describeDuration(Number(limit), t) : t.decimal(limit),
    }),
  );

export const VALUE_ISSUES = {
  /** A message that the project wrote, in a schema or a hook. */
  custom: written<Text>(({ text }) => text),

  required: message("issue.required"),
  not_allowed: message("issue.not_allowed"),
  no_alternative: message("issue.no_alternative"),
  several_alternatives: message("issue.several_alternatives"),
  not_a_choice: message("issue.not_a_choice"),
  repeated_item: message("issue.repeated_item"),
  not_decimal: message("issue.not_decimal"),
  not_color: message("issue.not_color"),
  nothing_chosen: message("issue.nothing_chosen"),
  unknown_upload: message("issue.unknown_upload"),
  value_too_large: message("issue.value_too_large"),
  broken_text: message("issue.broken_text"),
  enter_number: message("issue.enter_number"),
  too_many_digits: message("issue.too_many_digits"),
  enter_date: message("issue.enter_date"),
  enter_time: message("issue.enter_time"),
  enter_date_time: message("issue.enter_date_time"),
  skipped_time: message("issue.skipped_time"),
  duration_too_long: message("issue.duration_too_long"),
  partial_second: message("issue.partial_second"),
  enter_name: message("issue.enter_name"),
  name_taken: message("issue.name_taken"),
  not_editable: message("issue.not_editable"),
  hidden_rule: message("issue.hidden_rule"),
  wrong_current_password: message("issue.wrong_current_password"),
  not_in_future: message("issue.not_in_future"),
  not_after_start: message("issue.not_after_start"),

  too_short: message<Limit>("issue.too_short"),
  too_long: message<Limit>("issue.too_long"),
  too_few_items: message<Limit>("issue.too_few_items"),
  too_many_items: message<Limit>("issue.too_many_items"),
  too_few_fields: message<Limit>("issue.too_few_fields"),
  too_many_fields: message<Limit>("issue.too_many_fields"),
  too_few_matches: message<Limit>("issue.too_few_matches"),
  too_many_decimals: message<Limit>("issue.too_many_decimals"),
  too_deep: message<Limit>("issue.too_deep"),
  wrong_pattern: message<{ pattern: string }>("issue.wrong_pattern"),
  wrong_match_count: message<{ min: number; max: number }>("issue.wrong_match_count"),
  broken_json: message<{ reason: string }>("issue.broken_json"),

  wrong_start: aboutText("issue.wrong_start"),
  wrong_end: aboutText("issue.wrong_end"),
  missing_text: aboutText("issue.missing_text"),
  too_small: bound("issue.at_least", "issue.more_than"),
  too_big: bound("issue.at_most", "issue.less_than"),

  wrong_type: written<{ types: readonly string[] }>(({ types }, t) =>
    t("issue.must_be", {
      what: t.either(types.map((type) => messageIfAny(`type.${type}`, t) ?? type)),
    }),
  ),
  wrong_format: written<{ format: string }>(({ format }, t) => {
    const what = messageIfAny(`format.${format}`, t);
    return what ? t("issue.must_be", { what }) : t("issue.other_format", { format });
  }),
  not_one_of: written<{ values: readonly unknown[] }>(({ values }, t) =>
    t("issue.must_be", { what: t.either(values.map(quote)) }),
  ),
  not_multiple: written<{ step: number }>(({ step }, t) =>
    t("issue.not_multiple", { step: t.decimal(step) }),
  ),
  duplicate_item: written<{ firstIndex: number }>(({ firstIndex }, t) =>
    t("issue.duplicate_item", { number: firstIndex + 1 }),
  ),
  conflicting_fields: written<{ keys: readonly string[] }>(({ keys }, t) => {
    const [head = "", ...rest] = keys.map((key) => `"${key}"`);
    return t("issue.conflicting_fields", {
      keys: rest.reduce((first, second) => t("issue.together", { first, second }), head),
    });
  }),
  wrong_name: written<{ reason: Message }>(({ reason }, t, sentenceOf) =>
    t("issue.wrong_name", { reason: sentenceOf(reason) }),
  ),
  unknown_record: written<{ value: unknown }>(({ value }, t) =>
    t("issue.unknown_record", { value: quote(value) }),
  ),
  unknown_pick: written<{ registry: string; key: unknown }>(({ registry, key }, t) =>
    t("issue.unknown_pick", { registry, key: quote(key) }),
  ),
  file_too_large: written<{ maxBytes: number }>(({ maxBytes }, t) =>
    t("issue.at_most", { limit: describeSize(maxBytes, t) }),
  ),
  wrong_file_type: written<{ types: readonly string[] }>(({ types }, t) =>
    t("issue.wrong_file_type", { types: describeTypes(types, t) }),
  ),
  not_number: written<{ mark: string }>(({ mark }, t) =>
    t("issue.not_number", { example: `2${mark}5` }),
  ),
  ambiguous_number: written<{ spellings: readonly string[] }>(({ spellings }, t) =>
    t("issue.ambiguous_number", { spellings: t.either(spellings) }),
  ),
  locked: written<{ reason: string }>(({ reason }, t) =>
    reason ? t("issue.locked_because", { reason }) : t("issue.locked"),
  ),
};
