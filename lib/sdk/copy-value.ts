import type { Entry } from "../settings/compile-entry.ts";

function copy(value: unknown, parents: readonly unknown[]): unknown {
  if (typeof value !== "object" || value === null || parents.includes(value)) return value;
  const inner = (each: unknown) => copy(each, [...parents, value]);
  switch (Object.getPrototypeOf(value)) {
    case Array.prototype:
    case Object.prototype:
      return Array.isArray(value)
        ? value.map(inner)
        : Object.fromEntries(Object.entries(value).map(([key, each]) => [key, inner(each)]));
    case Date.prototype:
      return structuredClone(value);
    default:
      return value;
  }
}

/** zod hands out the inside of a `.default()` itself. A picked plugin must stay the one object that it is. */
export function copyValue({ schema }: Entry, decoded: unknown): unknown {
  return schema.hasLateChoices ? decoded : copy(decoded, []);
}
