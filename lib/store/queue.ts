import { isLockTimeout } from "./database-errors.ts";

/**
 * Runs the jobs that share a name one after another, and all others side by side. If one gives up
 * on another process's lock, so do those behind it, or their waits would add up.
 */
export function createQueue() {
  const tails = new Map<string, Promise<unknown>>();
  return async function enqueue<T>(names: readonly string[], job: () => Promise<T>): Promise<T> {
    const before = names.flatMap((name) => tails.get(name) ?? []);
    const result = Promise.allSettled(before).then((outcomes) => {
      for (const each of outcomes)
        if (each.status === "rejected" && isLockTimeout(each.reason)) throw each.reason;
      return job();
    });
    for (const name of names) tails.set(name, result);
    try {
      return await result;
    } finally {
      for (const name of names) if (tails.get(name) === result) tails.delete(name);
    }
  };
}
