import { z } from "zod";
import { propertyOf } from "../shared/json/property.ts";

/** A default may come from a function, which zod hides behind a getter. */
const RUNS_CODE = ["custom", "default", "prefault"];

const KNOWN_PURE = new WeakSet<object>();

/** Marks a check or a function of ours whose result depends on its input alone. */
export function pure<T extends object>(part: T): T {
  KNOWN_PURE.add(part);
  return part;
}

/** zod makes a new function each time that one of these is used, so they are known by their text. */
const ZODS_OWN = new Set(
  [z.trim(), z.toLowerCase(), z.toUpperCase()].map((check) => String(check._zod.def.tx)),
);

/** Whether parsing runs none of a project's own code, so a value always gets the same result. */
export function isPure(part: unknown, seen = new Set<unknown>()): boolean {
  if (typeof part === "function") return KNOWN_PURE.has(part) || ZODS_OWN.has(String(part));
  if (typeof part !== "object" || part === null || seen.has(part) || KNOWN_PURE.has(part))
    return true;
  seen.add(part);
  if (part instanceof z.core.$ZodLazy) {
    const { def, innerType } = part._zod;
    return isPure(innerType, seen) && isPure(def.checks, seen);
  }
  if (!(part instanceof z.core.$ZodType || part instanceof z.core.$ZodCheck))
    return Object.values(part).every((each) => isPure(each, seen));
  const { def } = part._zod;
  if ("type" in def && RUNS_CODE.includes(def.type)) return false;
  if ("check" in def && RUNS_CODE.includes(def.check)) return false;
  return Object.keys(def).every(
    (name) => name === "error" || name === "when" || isPure(propertyOf(def, name), seen),
  );
}
