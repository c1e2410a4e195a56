import { z } from "zod";
import { showUiLabels } from "../../schema/show-labels.ts";
import type { StringFormats } from "../../schema/string-formats.ts";
import { compileSchema, type ValueSchema } from "../../schema/value-schema.ts";
import { withinDeadline } from "../../shared/async/deadline.ts";
import { andThen, type MaybeAsync, orElse } from "../../shared/async/maybe-async.ts";
import { issueMessage } from "../../shared/errors/create-message.ts";
import { definitionError } from "../../shared/errors/definition-errors.ts";
import { isOutage } from "../../shared/errors/outage.ts";
import { messageOf } from "../../shared/errors/thrown.ts";
import { failWith } from "../../shared/errors/zod-issues.ts";
import { flagOrLabel, label } from "../../shared/input/label-input.ts";
import { parseInput } from "../../shared/input/parse-input.ts";
import { isJson, requireJson } from "../../shared/input/storable-json.ts";
import { copyJson, isJsonObject, type Json, type JsonObject } from "../../shared/json/json.ts";
import { firstText, type Label, type ShowLabel, showOption } from "../../shared/messages/label.ts";
import { titleFromName } from "../../shared/text/format-text.ts";
import { type DeclaredEntry, hook } from "../declare/declarations.ts";

const present = z.custom((value) => value !== undefined, failWith(issueMessage("required")));

const entryOptions = z.strictObject({
  schema: present,
  default: present,
  title: label.optional(),
  description: label.optional(),
  editable: z.boolean().default(true),
  readable: z.boolean().default(true),
  validate: hook.optional(),
  ui: z
    .custom<JsonObject>(
      (ui) => isJson(ui) && isJsonObject(ui),
      failWith(issueMessage("not_plain_json")),
    )
    .optional(),
  confirm: flagOrLabel.optional(),
  approval: z.boolean().default(false),
  tags: z.array(label).optional(),
  secret: z.boolean().default(false),
  deprecated: flagOrLabel.optional(),
  renamedFrom: z.union([z.string().transform((key) => [key]), z.array(z.string())]).default([]),
  migrate: hook.optional(),
});

/** A valid value, as it is stored and as the application reads it. */
export interface ValidValue {
  value: Json;
  decoded: unknown;
}

type EntryLabels = Pick<
  z.output<typeof entryOptions>,
  "description" | "confirm" | "deprecated" | "tags" | "ui"
> & { title: Label };

/** An entry's labels in one language. */
export function showLabels(
  { title, description, confirm, deprecated, tags, ui }: EntryLabels,
  show: ShowLabel,
) {
  return {
    title: show(title),
    description: showOption(show, description),
    confirm: showOption(show, confirm),
    deprecated: showOption(show, deprecated),
    tags: tags?.map(show),
    ui: ui && showUiLabels(ui, show),
  };
}

/** A declared entry whose options, schema and default have been checked. */
export interface Entry
  extends Omit<DeclaredEntry, "kind" | "options">,
    Omit<z.output<typeof entryOptions>, "schema" | "default" | keyof EntryLabels>,
    ReturnType<typeof showLabels> {
  /** As they were declared. The entry's own fields have their first texts. */
  labels: EntryLabels;
  schema: ValueSchema;
  /** Undefined if the default is computed from the owner. */
  fixedDefault: Json | undefined;
  /**
   * Why the default is invalid now. Set only with `field.pick`: any other entry with an invalid
   * default fails to compile.
   */
  defaultProblem?: string;
  /** Fails if a computed default throws or is invalid. */
  defaultFor(owner: string | undefined): MaybeAsync<ValidValue>;
}

/** Fails, with the reason, if the entry can't be used. It is synchronous unless the schema has async code. */
export function compileEntry(
  { options, kind: _, ...declared }: DeclaredEntry,
  formats: StringFormats,
): MaybeAsync<Entry> {
  const { default: given, ...parsed } = parseInput(entryOptions, options, { name: "options" });
  const schema = compileSchema(parsed.schema, formats);
  if (parsed.secret && schema.fields.length > 0) {
    throw definitionError("secret_with_fields");
  }
  const title = parsed.title ?? schemaAnnotation(schema, "title") ?? titleFromName(declared.name);
  const description = parsed.description ?? schemaAnnotation(schema, "description");
  const labels = { ...parsed, title, description };
  const entry = { ...declared, ...parsed, schema, labels, ...showLabels(labels, firstText) };

  if (typeof given === "function") {
    const check = createDefaultCheck(schema);
    const defaultFor = (owner: string | undefined) =>
      andThen(
        orElse(() => withinDeadline<unknown>(given(owner)), refuseDefault),
        check,
      );
    return { ...entry, fixedDefault: undefined, defaultFor };
  }
  const fixedDefault = isJson(given) ? structuredClone(given) : undefined;
  const fixed = { ...entry, fixedDefault, defaultFor: () => checkDefault(schema, fixedDefault) };
  return orElse<Entry>(
    () => andThen(checkDefault(schema, given), () => fixed),
    (error) => {
      // The default may name a plugin that was removed. An operator must still be able to pick
      // another.
      if (!schema.hasLateChoices || fixedDefault === undefined) throw error;
      return { ...fixed, defaultProblem: messageOf(error) };
    },
  );
}

function schemaAnnotation({ declared }: ValueSchema, keyword: "title" | "description") {
  const annotation = typeof declared === "object" ? declared[keyword] : undefined;
  return typeof annotation === "string" ? annotation : undefined;
}

function refuseDefault(cause: unknown): never {
  throw isOutage(cause)
    ? definitionError("default_unavailable", {}, { cause })
    : definitionError("default_failed", { reason: messageOf(cause) }, { cause });
}

function checkDefault(schema: ValueSchema, given: unknown): MaybeAsync<ValidValue> {
  const json = requireJson(given, (issue) => definitionError("default_not_json", { issue }));
  // A copy, so that no reader can change what the next one gets.
  const value = copyJson(json);
  return andThen(schema.parse(value), (result) => {
    if (!result.issues) return { value, decoded: result.decoded };
    throw definitionError("default_invalid", { issues: result.issues });
  });
}

/** A computed default is often the last one again. A pure schema need not see that a second time. */
function createDefaultCheck(schema: ValueSchema) {
  let last: ValidValue | undefined;
  return (computed: unknown): MaybeAsync<ValidValue> => {
    if (last && Object.is(last.value, computed)) return last;
    return andThen(checkDefault(schema, computed), (valid) => {
      // Readers may change an object, so each gets its own.
      if (schema.isPure && typeof valid.decoded !== "object") last = valid;
      return valid;
    });
  };
}
