// For values of unknown type that need not be JSON: what was thrown, or what other code gave us.

/** Whether this is an object, an array or a function. */
export function hasProperties(value: unknown): value is Record<PropertyKey, unknown> {
  return (typeof value === "object" && value !== null) || typeof value === "function";
}

/** Reads a property, which may be inherited. Undefined if the value has no properties. */
export function propertyOf(value: unknown, name: PropertyKey): unknown {
  return hasProperties(value) ? value[name] : undefined;
}
