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

/**
 * Copies a decoded value, because zod shares the nested objects of a `.default()` between results.
 * A plugin from `field.pick` is not copied: it must keep its identity.
 */
export function copyValue({ schema }: Entry, decoded: unknown): unknown {
  return schema.hasLateChoices ? decoded : copy(decoded, []);
}
