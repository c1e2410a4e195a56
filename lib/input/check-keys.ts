import { DialboardError } from "../errors/dialboard-error.ts";

/** JavaScript ignores a misspelt "owner", and a write would then change the value for everybody. */
export function checkKeys(options: object | undefined, known: readonly string[]): void {
  if (options === undefined) return;
  if (typeof options !== "object" || options === null)
    throw new DialboardError(
      "malformed",
      `The options must be an object: { ${known.join(", ")} }.`,
    );
  const unknown = Object.keys(options).find((key) => !known.includes(key));
  if (unknown !== undefined)
    throw new DialboardError(
      "malformed",
      `There is no option "${unknown}". Use ${known.join(", ")}.`,
    );
}
