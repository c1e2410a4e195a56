import { isLockTimeout } from "./database-errors.ts";

/**
 * Runs jobs that share a name in sequence, and other jobs concurrently. If a job times out on
 * another process's lock, the jobs queued behind it fail too. Otherwise their waits would add up.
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
