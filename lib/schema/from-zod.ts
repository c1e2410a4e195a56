import { z } from "zod";
import { definitionError } from "../shared/errors/definition-errors.ts";
import { type JsonObject, own } from "../shared/json/json.ts";
import { firstText, isLabel, type Label, showOption } from "../shared/messages/label.ts";
import { LateChoices, ServerField } from "./server-fields.ts";

const REPLACEMENTS = {
  date: ["field.dateTime()", "field.date()"],
  bigint: ["field.decimal()"],
  set: ["field.list()", "field.multiChoice()"],
  map: ["field.map()"],
  file: ["field.file()"],
};

/** A schema of zod/mini has no such method. */
const ownMetadata = (schema: z.core.$ZodType) =>
  "meta" in schema && typeof schema.meta === "function" ? schema.meta() : undefined;

/** Before 4.1.13, each copy of zod kept its metadata to itself, so ask the schema for it. */
const metadata: typeof z.globalRegistry = Object.assign(z.registry<z.GlobalMeta>(), {
  get: (schema: z.core.$ZodType) => z.globalRegistry.get(schema) ?? ownMetadata(schema),
});

type ZodJsonSchema = z.core.JSONSchema.BaseSchema;

const noJsonForm = (type: string) =>
  definitionError("no_json_form", { type, replacements: own(REPLACEMENTS, type) ?? [] });

/** What stands for a type that zod can't convert. */
function substituteFor({ _zod: { def } }: z.core.$ZodType): ZodJsonSchema | "any" {
  if (def.type === "date" && "coerce" in def && def.coerce) {
    return { type: "string", format: "date-time" };
  }
  if (def.type === "custom" || def.type === "transform" || def.type === "catch") return "any";
  if (def.type === "undefined") return { not: {} };
  throw noJsonForm(def.type);
}

/** Writes the choices into the schema, in their first language. Returns their labels. */
function fillInChoices(
  jsonSchema: ZodJsonSchema,
  choices: ReturnType<LateChoices["list"]>,
): Label[] {
  const oneOf = choices.map(({ title, description, ...rest }) => ({
    ...rest,
    title: firstText(title),
    description: showOption(firstText, description),
  }));
  Object.assign(jsonSchema, oneOf.length > 0 ? { oneOf } : { enum: [] }, {
    "x-choices": undefined,
  });
  return choices.flatMap(({ title, description }) => [title, description ?? []].flat());
}

function dropZodsAdditions(jsonSchema: ZodJsonSchema, zodType: string): void {
  // In zod this freezes what code reads. It does not mean that nobody may edit the value.
  if (zodType === "readonly") delete jsonSchema.readOnly;
  // zod adds the safe integer range to every integer. Drop it, since the author did not set it.
  if (jsonSchema.minimum === Number.MIN_SAFE_INTEGER) delete jsonSchema.minimum;
  if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum;
}

/** zod visits schemas in an order of its own. Fields are numbered in the order they are written. */
function renumberFields(converted: ZodJsonSchema, found: ServerField[]) {
  const fields: ServerField[] = [];
  const declared: JsonObject = JSON.parse(JSON.stringify(converted), (keyword, value) => {
    const field = keyword === "x-field" ? found[value] : undefined;
    if (field && !fields.includes(field)) fields.push(field);
    return field ? fields.indexOf(field) : value;
  });
  return { declared, fields };
}

/** The JSON Schema of what a zod schema takes in, which is the form that is stored and edited. */
export function zodToJsonSchema(schema: z.core.$ZodType, { withChoices = true } = {}) {
  let hasLateChoices = false;
  const found: ServerField[] = [];
  const labels: Label[] = [];
  const converted = z.toJSONSchema(schema, {
    io: "input",
    metadata,
    unrepresentable: ({ zodSchema }) => substituteFor(zodSchema),
    override: ({ zodSchema, jsonSchema }) => {
      const { type } = zodSchema._zod.def;
      if (type === "file") throw noJsonForm(type);
      const field = jsonSchema["x-field"];
      if (field instanceof ServerField) {
        jsonSchema["x-field"] = found.length;
        found.push(field);
      }
      labels.push(...[jsonSchema["x-translations"]].flat().filter(isLabel));
      delete jsonSchema["x-translations"];
      const late = jsonSchema["x-choices"];
      if (late instanceof LateChoices) {
        labels.push(...fillInChoices(jsonSchema, withChoices ? late.list() : []));
        hasLateChoices = true;
      }
      dropZodsAdditions(jsonSchema, type);
    },
  });
  return { ...renumberFields(converted, found), hasLateChoices, labels };
}
