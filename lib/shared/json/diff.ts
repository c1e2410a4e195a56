import { equalJson, isJsonObject, type Json, own, type Path } from "./json.ts";
import { removePath, setPath, startsWith } from "./path.ts";

/** One place where two values differ. Undefined means absent. */
export interface Difference {
  path: Path;
  before: Json | undefined;
  after: Json | undefined;
  /** Set if the two sides are lists of an object's keys, which differ in their order. */
  isOrder?: true;
}

/** The smallest parts that differ. With `wholeLists`, a list that changed is one difference. */
export function diffJson(
  before: Json | undefined,
  after: Json | undefined,
  wholeLists = false,
  path: Path = [],
): Difference[] {
  if (equalJson(before, after)) return [];
  if (isJsonObject(before) && isJsonObject(after)) {
    return [...new Set([...Object.keys(before), ...Object.keys(after)])].flatMap((key) =>
      diffJson(own(before, key), own(after, key), wholeLists, [...path, key]),
    );
  }
  if (wholeLists || !Array.isArray(before) || !Array.isArray(after))
    return [{ path, before, after }];

  // Skips the common suffix, so that removing one item does not show all later ones as changed.
  let tail = 0;
  const shortest = Math.min(before.length, after.length);
  while (tail < shortest && equalJson(before.at(-1 - tail), after.at(-1 - tail))) tail++;
  const was = before.slice(0, before.length - tail);
  const is = after.slice(0, after.length - tail);
  return (was.length > is.length ? was : is).flatMap((_, index) =>
    diffJson(was[index], is[index], false, [...path, index]),
  );
}

/** The objects whose keys have moved, which `diffJson` does not count as a difference. */
export function findReorders(
  before: Json | undefined,
  after: Json | undefined,
  path: Path = [],
): Difference[] {
  if (before === after) return [];
  if (Array.isArray(before) && Array.isArray(after))
    return before.flatMap((item, index) => findReorders(item, after[index], [...path, index]));
  if (!isJsonObject(before) || !isJsonObject(after)) return [];
  const was = Object.keys(before).filter((key) => Object.hasOwn(after, key));
  const is = Object.keys(after).filter((key) => Object.hasOwn(before, key));
  const inner = was.flatMap((key) => findReorders(before[key], after[key], [...path, key]));
  return equalJson(was, is) ? inner : [{ path, before: was, after: is, isOrder: true }, ...inner];
}

/** A three-way merge. Returns undefined if both sides changed the same part. */
export function combineEdits(base: Json, mine: Json, theirs: Json): Json | undefined {
  const myEdits = diffJson(base, mine, true);
  const overlap = diffJson(base, theirs, true).some((their) =>
    myEdits.some((my) => startsWith(my.path, their.path) || startsWith(their.path, my.path)),
  );
  if (overlap) return undefined;
  return myEdits.reduce(
    (value, { path, after }) =>
      after === undefined ? removePath(value, path) : setPath(value, path, after),
    theirs,
  );
}
