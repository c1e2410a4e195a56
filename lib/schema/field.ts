import { z } from "zod";
import { issueMessage } from "../shared/errors/create-message.ts";
import { definitionError } from "../shared/errors/definition-errors.ts";
import { addZodIssue, failWith } from "../shared/errors/zod-issues.ts";
import { emailAddress } from "../shared/input/email.ts";
import { compareDecimals } from "../shared/json/decimal.ts";
import { firstText, isLabel, type Label } from "../shared/messages/label.ts";
import { fileValue } from "../shared/protocol/file-value.ts";
import { readDuration, writeDuration } from "../shared/text/duration.ts";
import { pure } from "./purity.ts";
import { type FileLimits, type LookupSource, ServerField } from "./server-fields.ts";

export interface Range<Limit = number> {
  min?: Limit;
  max?: Limit;
}

/** Labels by value, or a list of values and `[value, label]` pairs. */
type Choices =
  | Readonly<Record<string, Label>>
  | readonly (string | number | readonly [string | number, Label])[];

type ChoiceOf<C extends Choices> = C extends readonly (infer Item)[]
  ? Item extends readonly [infer Value, Label]
    ? Value
    : Item
  : `${Exclude<keyof C, symbol>}`;

const MEBIBYTE = 1024 * 1024;
const LARGEST_FILE = 50 * MEBIBYTE;
const IMAGE_TYPES = ["image/png", "image/jpeg", "image/gif", "image/webp", "image/avif"];

function sized<Schema extends z.ZodType<{ length: number }>>(
  schema: Schema,
  { min, max }: Range,
): Schema {
  const checks = [
    min === undefined ? [] : z.minLength(min),
    max === undefined ? [] : z.maxLength(max),
  ];
  return schema.check(...checks.flat());
}

/** Like `refine`, but the verdict may be cached. */
function rule<T>(test: (value: T) => boolean, message: Parameters<typeof failWith>[0]) {
  return pure(z.refine<T>((value) => test(value), failWith(message)));
}

/** A range check with a custom comparison function. */
function within<T>(
  { min, max }: Range<T>,
  compare: (a: T, b: T) => number,
  describe: (limit: T) => { limit: string | number; isDuration?: true },
) {
  return pure(
    z.superRefine((value: T, context) => {
      if (min !== undefined && compare(value, min) < 0)
        addZodIssue(context, issueMessage("too_small", { ...describe(min), inclusive: true }));
      if (max !== undefined && compare(value, max) > 0)
        addZodIssue(context, issueMessage("too_big", { ...describe(max), inclusive: true }));
    }),
  );
}

function withoutRepeats<Item extends z.ZodType>(item: Item, range: Range) {
  return sized(z.array(item), range)
    .check(
      rule(
        (items: unknown[]) => new Set(items).size === items.length,
        issueMessage("repeated_item"),
      ),
    )
    .meta({ uniqueItems: true });
}

function choice<const C extends Choices>(choices: C): z.ZodType<ChoiceOf<C>, ChoiceOf<C>> {
  const given: Choices = choices;
  const items: Exclude<Choices, Record<string, Label>> = Array.isArray(given)
    ? given
    : Object.entries(given);
  const labels = items.flatMap((item) =>
    typeof item === "object" && typeof item[1] !== "string" ? [item[1]] : [],
  );
  const wrong = labels.find((each) => !isLabel(each));
  if (wrong !== undefined)
    throw definitionError("wrong_choice_label", { given: JSON.stringify(wrong) });
  const options = items.map((item) =>
    typeof item === "object" ? { const: item[0], title: firstText(item[1]) } : { const: item },
  );
  const schema: z.ZodType = z
    .literal(options.map((option) => option.const))
    .meta({ oneOf: options, ...(labels.length > 0 && { "x-translations": labels }) });
  // The literals come from `choices`, but TypeScript can't infer that through the `map` above.
  return schema as z.ZodType<ChoiceOf<C>, ChoiceOf<C>>;
}

function decimal({ places, ...range }: Range<string | number> & { places?: number } = {}) {
  const fitsPlaces = (text: string) =>
    (text.split(".")[1]?.replace(/0+$/, "").length ?? 0) <= (places ?? Infinity);
  return z
    .string()
    .regex(/^-?\d{1,100}(\.\d{1,100})?$/, {
      ...failWith(issueMessage("not_decimal")),
      abort: true,
    })
    .check(rule(fitsPlaces, issueMessage("too_many_decimals", { limit: places ?? 0 })))
    .check(within(range, compareDecimals, (limit) => ({ limit: String(limit) })))
    .meta({ "x-control": "decimal" });
}

function duration({ min, max }: Range<string> = {}) {
  const limit = (text: string | undefined) => {
    const milliseconds = text === undefined ? undefined : readDuration(text);
    if (text === undefined || milliseconds !== undefined) return milliseconds;
    throw definitionError("wrong_duration_limit", { text });
  };
  const stored = z
    .string()
    .check(
      rule(
        (text: string) => Number.isSafeInteger(readDuration(text)),
        (input) =>
          input
            ? issueMessage("wrong_format", { format: "duration" })
            : issueMessage("too_short", { limit: 1 }),
      ),
    )
    .meta({ format: "duration" });
  const inRange = within(
    { min: limit(min), max: limit(max) },
    (a, b) => a - b,
    (each) => ({ limit: each, isDuration: true }),
  );
  return z.codec(stored, z.number().check(inRange), {
    decode: pure((text: string) => readDuration(text) ?? 0),
    encode: pure(writeDuration),
  });
}

function lookup(source: LookupSource) {
  const meta = { "x-control": "lookup", "x-field": new ServerField({ lookup: source }) };
  return z
    .string()
    .min(1, failWith(issueMessage("nothing_chosen")))
    .meta(meta);
}

function file({ maxBytes = 5 * MEBIBYTE, types = [] }: Partial<FileLimits> = {}) {
  if (!(maxBytes > 0 && maxBytes <= LARGEST_FILE)) {
    throw definitionError("wrong_file_limit", { limit: LARGEST_FILE });
  }
  const limits = { maxBytes, types: types.map((type) => type.toLowerCase()) };
  return z
    .strictObject(fileValue.shape)
    .meta({ "x-control": "file", "x-limits": limits, "x-field": new ServerField({ file: limits }) })
    .nullable()
    .meta({ default: null });
}

export const field = {
  /** Text of several lines. `min` and `max` count characters. */
  longText: (range: Range = {}) => sized(z.string(), range).meta({ "x-control": "textarea" }),
  /** One value from a fixed list, shown by its label. */
  choice,
  /** Any number of values from a fixed list, each at most once. */
  multiChoice: <const C extends Choices>(choices: C, range: Range = {}) =>
    withoutRepeats(choice(choices), range),
  /** An exact decimal number. It is text, such as "12.50", so that no float ever rounds it. */
  decimal,
  /** A calendar date, such as "2025-07-01". */
  date: () => z.iso.date(),
  /** A time of day, such as "09:00". */
  time: () => z.iso.time().meta({ "x-control": "time" }),
  /** A moment, stored as ISO 8601 text with an offset, and read as a `Date`. */
  dateTime: () =>
    z.codec(z.iso.datetime({ offset: true }), z.date(), {
      decode: pure((text: string) => new Date(text)),
      encode: pure((date: Date) => date.toISOString()),
    }),
  /** A length of time, stored as ISO 8601 text such as "PT30M", and read as milliseconds. */
  duration,
  /** A colour, such as "#3556d4". */
  color: () =>
    z
      .string()
      .regex(/^#[\da-fA-F]{6}$/, failWith(issueMessage("not_color")))
      .meta({ format: "color" }),
  /** A web address that starts with http:// or https://. */
  url: () =>
    z
      .string()
      .check(
        rule(
          (text: string) => /^https?:\/\/[^\s/]\S*$/i.test(text) && URL.canParse(text),
          issueMessage("wrong_format", { format: "uri" }),
        ),
      )
      .meta({ format: "iri" }),
  /** An email address. */
  email: () => emailAddress().meta({ format: "idn-email" }),
  /** A list whose items can be added, removed and reordered. */
  list: <Item extends z.ZodType>(item: Item, range: Range = {}) => sized(z.array(item), range),
  /** Values by names that the user chooses. */
  map: <Value extends z.ZodType>(value: Value, { key }: { key?: z.ZodString } = {}) =>
    z.record(key ?? z.string(), value),
  /** The id of one record, found by a search that runs on the server. */
  lookup,
  /** The ids of several records, found by a search that runs on the server. */
  multiLookup: (options: LookupSource & Range) => withoutRepeats(lookup(options), options),
  /** An uploaded file, kept in the database, or null. */
  file,
  /** An uploaded PNG, JPEG, GIF, WebP or AVIF image, kept in the database, or null. */
  image: (limits: Partial<FileLimits> = {}) => file({ types: IMAGE_TYPES, ...limits }),
};
