import { fullFormats } from "ajv-formats/dist/formats.js";
import { propertyOf } from "../shared/json/property.ts";

/** Whether a text is in a format. */
export type StringFormat = (text: string) => boolean;

export type StringFormats = Iterable<readonly [name: string, check: StringFormat]>;

const NAMES = [
  "date",
  "time",
  "date-time",
  "duration",
  "email",
  "hostname",
  "ipv4",
  "ipv6",
  "uuid",
  "uri",
  "uri-reference",
  "uri-template",
  "json-pointer",
  "relative-json-pointer",
  "regex",
] as const;

/** The standard formats that are validated. An unknown format is only an annotation. */
export const STANDARD_FORMATS = NAMES.map((name): [string, StringFormat] => {
  const format = fullFormats[name];
  const check: unknown = propertyOf(format, "validate") ?? format;
  return [
    name,
    (text) =>
      check instanceof RegExp ? check.test(text) : typeof check === "function" && check(text),
  ];
});
