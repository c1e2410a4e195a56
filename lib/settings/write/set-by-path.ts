import { issueMessage } from "../../shared/errors/create-message.ts";
import type { Message } from "../../shared/errors/message.ts";
import { refusal } from "../../shared/errors/refusal.ts";
import { isJsonObject, type Json, type Path } from "../../shared/json/json.ts";
import { getPath, setPath } from "../../shared/json/path.ts";

const MAX_GAP = 1000;

function checkPath(key: string, root: Json, path: Path): void {
  let parent: Json | undefined = root;
  let gaps = 0;
  for (const [depth, step] of path.entries()) {
    const refuse = (message: Message) =>
      refusal("invalid", [{ key, path: path.slice(0, depth), ...message }]);
    const absent = parent === undefined || parent === null;
    if (typeof step === "string") {
      if (!absent && !isJsonObject(parent)) throw refuse(issueMessage("path_not_object", { step }));
    } else {
      if (!absent && !Array.isArray(parent)) throw refuse(issueMessage("path_not_list", { step }));
      gaps += Math.max(0, step - (Array.isArray(parent) ? parent.length : 0));
      if (gaps > MAX_GAP) {
        throw refuse(issueMessage("path_gap", { step, limit: MAX_GAP }));
      }
    }
    parent = getPath(parent, [step]);
  }
}

/**
 * Returns a function that sets a nested value. It refuses a path through a value of the wrong type,
 * which would be overwritten. It copies each list or object once, however many paths lead through
 * it.
 */
export function createPathSetter(key: string): (root: Json, path: Path, value: Json) => Json {
  const copies = new Set<Json | undefined>();

  function set(parent: Json | undefined, [step, ...rest]: Path, value: Json): Json {
    if (step === undefined) return value;
    const child = set(getPath(parent, [step]), rest, value);
    if (!parent || !copies.has(parent)) {
      const copy = setPath(parent, [step], child);
      copies.add(copy);
      return copy;
    }
    while (Array.isArray(parent) && parent.length < Number(step)) parent.push(null);
    const descriptor = { writable: true, enumerable: true, configurable: true };
    return Object.defineProperty(parent, step, { value: child, ...descriptor });
  }

  return (root, path, value) => {
    checkPath(key, root, path);
    return set(root, path, value);
  };
}
