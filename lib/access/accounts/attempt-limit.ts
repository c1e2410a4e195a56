import { requestError } from "../../shared/errors/request-errors.ts";
import { countAttempt, deleteAttempts } from "../../store/rows/attempt-rows.ts";
import type { Database } from "../../store/tables.ts";
import { sha256 } from "../random-secret.ts";

const WINDOW_SECONDS = 10 * 60;
const MAX_PER_ADDRESS = 10;
const MAX_PER_ACCOUNT = 50;

/**
 * Limits guesses at one account's password. The attempt is counted before it runs, so parallel
 * guesses gain nothing, and guesses from one address don't lock out the others.
 */
export async function limitAttempts<T>(
  db: Database,
  { email, address }: { email: string; address: string },
  attempt: () => Promise<T>,
): Promise<T> {
  for (const [key, limit] of [
    [`${sha256(email)}/${address}`, MAX_PER_ADDRESS],
    [sha256(email), MAX_PER_ACCOUNT],
  ] as const) {
    const { count: attempts, secondsLeft } = await countAttempt(db, key, WINDOW_SECONDS);
    if (attempts > limit) {
      const minutes = Math.ceil(secondsLeft / 60);
      throw requestError("too_many_attempts", { minutes }, { retryAfter: secondsLeft });
    }
  }
  const result = await attempt();
  await clearAttempts(db, email);
  return result;
}

export function clearAttempts(db: Database, email: string): Promise<void> {
  return deleteAttempts(db, sha256(email));
}
