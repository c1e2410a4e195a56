import { own } from "../json/json.ts";
import { count, either } from "../text/format-text.ts";

const TYPES = {
  string: "text",
  number: "a number",
  integer: "a whole number",
  boolean: "true or false",
  array: "a list",
  object: "a group of fields",
  null: "none",
};

const FORMATS = {
  email: "an email address, such as name@example.com",
  uri: "a full URL, such as https://example.com",
  "uri-reference": "a URL or a path",
  hostname: "a host name, such as example.com",
  date: "a date, such as 2025-07-01",
  time: "a time, such as 09:00:00Z",
  "date-time": "a date and time, such as 2025-07-01T09:00:00Z",
  duration: "a duration, such as PT30M",
  ipv4: "an IPv4 address",
  ipv6: "an IPv6 address",
  uuid: "a UUID",
  regex: "a regular expression",
};

const MAX_CHOICES_NAMED = 8;

/** The words for each way in which a value can be wrong, the same for zod and JSON Schema. */
export const messages = {
  required: "Required",
  notAllowed: "Not allowed here",
  noAlternative: "Must be one of the allowed kinds of value",
  type: (types: readonly string[]) => `Must be ${either(types.map((t) => own(TYPES, t) ?? t))}`,
  format: (format: string) => `Must be ${own(FORMATS, format) ?? `in the format ${format}`}`,
  pattern: (pattern: string) => `Must match the pattern ${pattern}`,
  step: (step: number) => `Must be a multiple of ${step}`,
  atLeast: (limit: number | string, inclusive = true) =>
    `Must be ${inclusive ? "at least" : "more than"} ${limit}`,
  atMost: (limit: number | string, inclusive = true) =>
    `Must be ${inclusive ? "at most" : "less than"} ${limit}`,
  tooShort: (limit: number) =>
    limit === 1 ? "Must not be empty" : `Must be at least ${count(limit, "character")}`,
  tooLong: (limit: number) => `Must be at most ${count(limit, "character")}`,
  tooFew: (limit: number, noun: string) => `Must have at least ${count(limit, noun)}`,
  tooMany: (limit: number, noun: string) => `Must have at most ${count(limit, noun)}`,
  choice: (values: readonly unknown[]) =>
    values.length > MAX_CHOICES_NAMED
      ? "Must be one of the listed choices"
      : `Must be ${either(values.map((value) => JSON.stringify(value)))}`,
  duplicate: (firstIndex: number) => `Must differ from item ${firstIndex + 1}`,
  badName: (message: string) => `The name is wrong. ${message}`,
};
