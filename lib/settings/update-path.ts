import { refusal } from "../model/error.ts";
import { isJsonObject, type Json, type Path } from "../model/json.ts";
import { getPath, setPath } from "../model/path.ts";

const LONGEST_GAP = 1000;

/** Sets a value inside another, refusing a path that would overwrite what it passes through. */
export function updatePath(key: string, root: Json, path: Path, value: Json): Json {
  let parent: Json | undefined = root;
  let gaps = 0;
  for (const [depth, step] of path.entries()) {
    const refuse = (message: string) =>
      refusal("invalid", [{ key, path: path.slice(0, depth), message }]);
    const absent = parent === undefined || parent === null;
    if (typeof step === "string") {
      if (!absent && !isJsonObject(parent)) throw refuse(`Has no field "${step}" to set`);
    } else {
      if (!absent && !Array.isArray(parent)) throw refuse(`Is not a list, so has no item ${step}`);
      gaps += Math.max(0, step - (Array.isArray(parent) ? parent.length : 0));
      if (gaps > LONGEST_GAP) {
        throw refuse(`The index ${step} is more than ${LONGEST_GAP} past the end of the list`);
      }
    }
    parent = getPath(parent, [step]);
  }
  return setPath(root, path, value);
}
