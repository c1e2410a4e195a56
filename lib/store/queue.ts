/** Runs jobs that share a name in sequence, and other jobs concurrently. */
export function createQueue() {
  const tails = new Map<string, Promise<unknown>>();
  return async function enqueue<T>(names: readonly string[], job: () => Promise<T>): Promise<T> {
    const before = names.flatMap((name) => tails.get(name) ?? []);
    const result = Promise.allSettled(before).then(job);
    for (const name of names) tails.set(name, result);
    try {
      return await result;
    } finally {
      for (const name of names) if (tails.get(name) === result) tails.delete(name);
    }
  };
}
