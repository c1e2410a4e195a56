import { distance } from "fastest-levenshtein";
import { definitionError } from "../../shared/errors/definition-errors.ts";
import type { DialboardError } from "../../shared/errors/dialboard-error.ts";

/** The known keys that are most like a key that was not found. */
export function nearestKeys(key: string, known: readonly string[]): string[] {
  const lowerKey = String(key).toLowerCase();
  return known
    .map((name) => ({ name, edits: distance(lowerKey, name.toLowerCase()) }))
    .filter(
      ({ name, edits }) =>
        edits <= Math.max(2, lowerKey.length / 4) ||
        (lowerKey.length > 2 && name.toLowerCase().includes(lowerKey)),
    )
    .sort((a, b) => a.edits - b.edits)
    .slice(0, 3)
    .map(({ name }) => name);
}

export function unknownRegistry(name: string, known: readonly string[]): DialboardError {
  const suggestions = nearestKeys(name, known);
  return definitionError("no_such_registry", { name, suggestions }, { suggestions });
}
