import type { Entry } from "../../catalog/compile/compile-entry.ts";

const isPlain = (value: object): value is Record<string, unknown> =>
  Object.getPrototypeOf(value) === Object.prototype;

function copy(value: unknown, parents: unknown[]): unknown {
  if (typeof value !== "object" || value === null || parents.includes(value)) return value;
  const prototype = Object.getPrototypeOf(value);
  if (prototype === Date.prototype) return new Date(Number(value));
  let result = value;
  parents.push(value);
  if (Array.isArray(value) && prototype === Array.prototype) {
    result = value.map((each) => copy(each, parents));
  } else if (isPlain(value)) {
    // Spreading first makes "__proto__" an own key, which is then safe to assign to.
    const object = { ...value };
    for (const key of Object.keys(object)) object[key] = copy(object[key], parents);
    result = object;
  }
  parents.pop();
  return result;
}

/**
 * Copies a decoded value, because caches and zod's `.default()` share objects between results. A
 * plugin from `field.pick` is not copied: it must keep its identity.
 */
export function copyValue({ schema }: Entry, decoded: unknown): unknown {
  return schema.hasLateChoices || typeof decoded !== "object" ? decoded : copy(decoded, []);
}
