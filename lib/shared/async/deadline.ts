import { settingsError } from "../errors/settings-errors.ts";
import type { MaybeAsync } from "./maybe-async.ts";

const isThenable = <T>(result: T | PromiseLike<T>): result is PromiseLike<T> =>
  typeof result === "object" &&
  result !== null &&
  "then" in result &&
  typeof result.then === "function";

/** Gives the result of a project's own code a timeout. Synchronous code needs none. */
export function withinDeadline<T>(result: T | PromiseLike<T>, seconds = 10): MaybeAsync<T> {
  if (!isThenable(result)) return result;
  let timer: ReturnType<typeof setTimeout> | undefined;
  const timeout = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(settingsError("code_timed_out", { seconds })), seconds * 1000);
  });
  return Promise.race([result, timeout]).finally(() => clearTimeout(timer));
}

/** Runs a project's own code, which may be async, with a timeout. */
export async function withDeadline<T>(work: () => T | Promise<T>, seconds?: number): Promise<T> {
  return withinDeadline(work(), seconds);
}
