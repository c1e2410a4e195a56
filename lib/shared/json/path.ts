import { isJsonObject, type Json, own, type Path } from "./json.ts";

export function getPath(value: Json | undefined, path: Path): Json | undefined {
  return path.reduce<Json | undefined>((parent, step) => {
    if (Array.isArray(parent)) return typeof step === "number" ? parent[step] : undefined;
    return isJsonObject(parent) ? own(parent, String(step)) : undefined;
  }, value);
}

/**
 * A copy of `root` with `value` at `path`. Everything else is shared and keeps its order.
 * Missing parents are created, and a gap in a list is filled with `null`.
 */
export function setPath(root: Json | undefined, path: Path, value: Json): Json {
  const [step, ...rest] = path;
  if (step === undefined) return value;
  const child = setPath(getPath(root, [step]), rest, value);
  if (typeof step === "string") return { ...(isJsonObject(root) ? root : {}), [step]: child };
  const list = Array.isArray(root) ? root : [];
  return Array.from({ length: Math.max(list.length, step + 1) }, (_, index) =>
    index === step ? child : (list[index] ?? null),
  );
}

/** A copy of `root` without the key or list item at `path`. */
export function removePath(root: Json, path: Path): Json {
  const parentPath = path.slice(0, -1);
  const last = path.at(-1);
  const parent = getPath(root, parentPath);
  if (Array.isArray(parent)) {
    const items = parent.filter((_, index) => index !== last);
    return setPath(root, parentPath, items);
  }
  if (!isJsonObject(parent)) return root;
  const others = Object.entries(parent).filter(([key]) => key !== last);
  return setPath(root, parentPath, Object.fromEntries(others));
}

export function startsWith(path: Path, prefix: Path): boolean {
  return prefix.length <= path.length && prefix.every((step, index) => step === path[index]);
}

export function samePath(a: Path, b: Path): boolean {
  return a.length === b.length && startsWith(a, b);
}

/** A path for people to read, such as `links[0].url`. */
export function formatPath(path: Path): string {
  return path
    .map((step, index) => {
      if (typeof step === "number") return `[${step}]`;
      if (!/^[\p{L}_$][\p{L}\d_$-]*$/u.test(step)) return `[${JSON.stringify(step)}]`;
      return index === 0 ? step : `.${step}`;
    })
    .join("");
}
