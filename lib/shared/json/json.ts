import { compareDecimals } from "./decimal.ts";

export type Json = null | boolean | number | string | Json[] | JsonObject;
export type JsonObject = { [key: string]: Json };

/** A place inside a JSON value: object keys and list indexes. */
export type Path = readonly (string | number)[];

export function isJsonObject(value: Json | undefined): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Reads an own property only, so that keys such as "constructor" don't reach the prototype. */
export function own<T>(object: Readonly<Record<string, T>> | undefined, key: string) {
  return object && Object.hasOwn(object, key) ? object[key] : undefined;
}

/** Writes an own property, also if the key is "__proto__". */
export function setOwn(object: JsonObject, key: string, value: Json): void {
  if (key !== "__proto__") object[key] = value;
  else
    Object.defineProperty(object, key, {
      value,
      enumerable: true,
      writable: true,
      configurable: true,
    });
}

/** A deep copy. For small values it is many times faster than `structuredClone`. */
export function copyJson(value: Json): Json {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map(copyJson);
  // Spreading first makes "__proto__" an own key, which is then safe to assign to.
  const copy = { ...value };
  for (const key of Object.keys(copy)) copy[key] = copyJson(copy[key] ?? null);
  return copy;
}

/** Deep equality. The order of an object's keys does not count. */
export function equalJson(a: Json | undefined, b: Json | undefined): boolean {
  if (a === b) return true;
  if (Array.isArray(a) && Array.isArray(b)) {
    return a.length === b.length && a.every((item, index) => equalJson(item, b[index]));
  }
  if (!isJsonObject(a) || !isJsonObject(b)) return false;
  const keys = Object.keys(a);
  return (
    keys.length === Object.keys(b).length && keys.every((key) => equalJson(a[key], own(b, key)))
  );
}

/** Whether a large number, as it is written, would be read back with other digits. */
export function isRounded(written: string): boolean {
  const number = Number(written);
  if (!(Math.abs(number) > Number.MAX_SAFE_INTEGER)) return false;
  return !Number.isFinite(number) || compareDecimals(written, String(number)) !== 0;
}

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;
const MAY_BE_LARGE = /\d{16}|\de/i;

export class InexactNumberError extends SyntaxError {
  constructor(digits: string) {
    super(`The number ${digits.slice(0, 40)} is too large to be kept exactly`);
  }
}

/** Like `JSON.parse`, but throws on large numbers that `JSON.parse` would silently round. */
export function parseJson(text: string): Json {
  const value: Json = JSON.parse(text);
  if (!MAY_BE_LARGE.test(text)) return value;
  for (const [token] of text.matchAll(STRING_OR_NUMBER)) {
    if (token.startsWith('"')) continue;
    if (isRounded(token)) {
      throw new InexactNumberError(token);
    }
  }
  return value;
}

/** The first item that repeats an earlier one. */
export function findDuplicate(items: Json[]): { index: number; first: number } | undefined {
  const seen = new Map<string, number>();
  for (const [index, item] of items.entries()) {
    const text = JSON.stringify(item, (_, value) =>
      value && typeof value === "object" && !Array.isArray(value)
        ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
        : value,
    );
    const first = seen.get(text);
    if (first !== undefined) return { index, first };
    seen.set(text, index);
  }
  return undefined;
}
