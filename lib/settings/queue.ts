/** Runs the jobs that share a name one after another, and all others side by side. */
export function createQueue() {
  const tails = new Map<string, Promise<unknown>>();
  return async function inTurn<T>(name: string, job: () => Promise<T>): Promise<T> {
    const result = (tails.get(name) ?? Promise.resolve()).then(job, job);
    tails.set(name, result);
    try {
      return await result;
    } finally {
      if (tails.get(name) === result) tails.delete(name);
    }
  };
}
