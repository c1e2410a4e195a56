import { createHash, randomBytes } from "node:crypto";

export function randomSecret(): string {
  return randomBytes(32).toString("base64url");
}

/** Random secrets can't be guessed, so a fast hash is enough to store them by. */
export function sha256(text: string): string {
  return createHash("sha256").update(text).digest("hex");
}
