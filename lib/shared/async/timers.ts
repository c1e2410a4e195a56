/**
 * Calls back after a delay, unless the returned function is called first. If the process was only busy or frozen,
 * the replies that have arrived meanwhile are read before the callback runs.
 */
export function afterDelay(milliseconds: number, callback: () => void): () => void {
  let immediate: ReturnType<typeof setImmediate> | undefined;
  const timer = setTimeout(() => {
    immediate = setImmediate(callback);
  }, milliseconds);
  return () => {
    clearTimeout(timer);
    clearImmediate(immediate);
  };
}

/** Resolves to whether the work has ended in time, with or without success. The work goes on either way. */
export function endsWithin(milliseconds: number, work: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    const cancel = afterDelay(milliseconds, () => resolve(false));
    function end() {
      cancel();
      resolve(true);
    }
    work.then(end, end);
  });
}
