import { either } from "../text/format-text.ts";
import { errorFactory } from "./error-factory.ts";
import { sentenceOf } from "./issue-messages.ts";
import type { ValueIssue } from "./issues.ts";
import { describeIssues } from "./issues.ts";
import type { Message } from "./message.ts";

type ReasonParams = { reason: string };
type Registration = { registry: string; origin: string };
type Suggesting = { suggestions: readonly string[] };

const anyOf = (names: readonly string[]) => either(names.map((name) => `"${name}"`));
const didYouMean = ({ suggestions }: Suggesting) =>
  suggestions.length > 0 ? ` Did you mean ${anyOf(suggestions)}?` : "";
const refused = ({ registry, origin }: Registration, reason: string) =>
  `Can't register in "${registry}" from ${origin}: ${reason}`;

/** Errors from declaring registries and entries, and from looking them up. */
export const definitionError = errorFactory({
  malformed_name: [
    "bad_definition",
    ({ kind, name, origin }: { kind: string; name: unknown; origin: string }) =>
      `The ${kind} name ${JSON.stringify(name)} in ${origin} is malformed. ` +
      'Use up to 100 letters, digits, "-" and single "_", starting with a letter or digit.',
  ],
  wrong_choice_label: [
    "bad_definition",
    ({ given }: { given: string }) =>
      `A choice's label must be text, or texts by language, such as { en: "Dark", de: "Dunkel" }. It is ${given}.`,
  ],
  wrong_option: [
    "bad_definition",
    ({ name, reason }: { name: string } & ReasonParams) =>
      `"${name}" has a wrong option. ${reason}`,
  ],
  declared_twice: [
    "bad_definition",
    ({
      registry,
      key,
      first,
      second,
    }: {
      registry: string | undefined;
      key: string;
      first: string;
      second: string;
    }) =>
      `${registry === undefined ? `The registry "${key}"` : `The key "${key}" of the registry "${registry}"`} ` +
      `is declared in ${first} and again in ${second}`,
  ],
  rename_taken: [
    "bad_definition",
    ({ key }: { key: string }) =>
      `renamedFrom names "${key}", which another entry has or had. To use a key again, deploy the rename first, and then remove renamedFrom.`,
  ],

  value_without_key: [
    "bad_definition",
    (at: Registration) => refused(at, "it has no name, so give it a key"),
  ],
  empty_key: [
    "bad_definition",
    (at: Registration) => refused(at, "a key must be text that is not empty"),
  ],
  undefined_value: [
    "bad_definition",
    (at: Registration & { key: string }) => refused(at, `"${at.key}" is undefined`),
  ],
  value_refused: [
    "bad_definition",
    (at: Registration & { key: string; reason: string | undefined }) =>
      refused(at, `"${at.key}": ${at.reason ?? "it is not valid"}`),
  ],
  async_validate: [
    "bad_definition",
    (at: Registration) => refused(at, "a code registry's validate can't be async"),
  ],
  nothing_prepared: [
    "bad_definition",
    (at: Registration & { key: string }) => refused(at, `prepare returned nothing for "${at.key}"`),
  ],
  not_a_code_registry: ["bad_definition", "This needs a registry from defineRegistry."],
  not_a_function: [
    "bad_definition",
    ({ registry, key }: { registry: string; key: string }) =>
      `The entry "${key}" of the registry "${registry}" is not a function.`,
  ],

  no_such_registry: [
    "not_found",
    (params: { name: string } & Suggesting) =>
      `There is no registry "${params.name}".${didYouMean(params)}`,
  ],
  not_in_registry: [
    "not_found",
    (
      params: { registry: string; kind: string; key: string; failedFiles?: string[] } & Suggesting,
    ) => {
      const { registry, kind, key, failedFiles = [] } = params;
      const failed =
        failedFiles.length > 0 ? ` These files failed to load: ${failedFiles.join(", ")}.` : "";
      return `The registry "${registry}" has no ${kind} "${key}".${failed}${didYouMean(params)}`;
    },
  ],
  ambiguous_name: [
    "ambiguous",
    ({ name, suggestions }: { name: string } & Suggesting) =>
      `The name "${name}" is not unique. Use ${anyOf(suggestions)}.`,
  ],
  not_loaded: [
    "not_loaded",
    ({ registry }: { registry: string }) =>
      `The registry "${registry}" has not loaded its files yet. Await its resolve(key) or load() first.`,
  ],

  load_in_bundle: [
    "bad_definition",
    ({ registry }: { registry: string }) =>
      `The registry "${registry}" can't load files from inside a bundle. Run "dialboard generate", and import the file that it writes.`,
  ],
  not_discovered: [
    "not_found",
    ({ reason, root, patterns }: ReasonParams & { root: string; patterns: string[] }) =>
      `${reason} Dialboard searched ${patterns.join(", ")} in ${root}.`,
  ],

  unsupported_schema: [
    "bad_definition",
    "The schema must be a Standard Schema, such as zod 4, or a JSON Schema.",
  ],
  zod_3: [
    "bad_definition",
    'This is a zod 3 schema, and Dialboard needs zod 4. In this file, use import { z } from "dialboard". The rest of the project can stay on zod 3.',
  ],
  no_json_schema: [
    "bad_definition",
    ({ vendor }: { vendor: string }) =>
      vendor === "valibot"
        ? "Wrap the Valibot schema in toStandardJsonSchema(), from @valibot/to-json-schema."
        : `This ${vendor} schema does not implement Standard JSON Schema, so it can have no form.`,
  ],
  conversion_failed: [
    "bad_definition",
    ({ vendor, reason }: { vendor: string } & ReasonParams) =>
      `This ${vendor} schema has no JSON form: ${reason}`,
  ],
  unsupported_draft: [
    "bad_definition",
    ({ name }: { name: string }) =>
      `The $schema "${name}" is not supported. Use draft 04, 06, 07, 2019-09 or 2020-12.`,
  ],
  malformed_schema: [
    "bad_definition",
    ({ reason }: ReasonParams) => `The schema is malformed: ${reason}.`,
  ],
  not_a_schema: [
    "bad_definition",
    ({ value }: { value: unknown }) =>
      `The schema is malformed: ${JSON.stringify(value)} is not a schema.`,
  ],
  wrong_keyword: [
    "bad_definition",
    ({ keyword, type }: { keyword: string; type: "string" | "array" | "object" }) =>
      `The schema is malformed: ${keyword} must be ${{ string: "text", array: "a list", object: "an object" }[type]}.`,
  ],
  schema_too_deep: [
    "bad_definition",
    "The schema is malformed: it is too deeply nested, or endless.",
  ],
  remote_reference: [
    "bad_definition",
    ({ reference }: { reference: string }) =>
      `The $ref "${reference}" is remote, and remote schemas are never fetched. Copy that schema into $defs.`,
  ],
  dangling_reference: [
    "bad_definition",
    ({ reference }: { reference: string }) => `The $ref "${reference}" points to nothing.`,
  ],
  no_json_form: [
    "bad_definition",
    ({ type, replacements }: { type: string; replacements: readonly string[] }) =>
      `z.${type}() has no JSON form. Use ${either(replacements) || "a schema whose input is JSON"}.`,
  ],
  wrong_duration_limit: [
    "bad_definition",
    ({ text }: { text: string }) => `"${text}" is not a duration, such as "PT30M".`,
  ],
  wrong_file_limit: [
    "bad_definition",
    ({ limit }: { limit: number }) => `maxBytes must be from 1 to ${limit}.`,
  ],
  secret_with_fields: ["bad_definition", "A secret can't hold a file or a lookup."],
  default_not_json: [
    "bad_definition",
    ({ issue }: { issue: Message }) =>
      `The default must be in the stored JSON form: ${sentenceOf(issue)}.`,
  ],
  default_invalid: [
    "bad_definition",
    ({ issues }: { issues: ValueIssue[] }) =>
      `The default does not fit the schema. ${describeIssues(issues)}`,
  ],
  default_failed: [
    "bad_definition",
    ({ reason }: ReasonParams) => `The default could not be computed: ${reason}`,
  ],
  default_unavailable: [
    "bad_definition",
    "The default could not be computed: something that it relies on is unreachable",
  ],
  wrong_hook_result: [
    "bad_definition",
    "A validate hook must return nothing, a message, or { message, path } objects.",
  ],
});
