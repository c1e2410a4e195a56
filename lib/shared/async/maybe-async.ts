export type MaybeAsync<T> = T | Promise<T>;

/**
 * Like `then`, but synchronous if the value is not a promise. In a process that runs Next, each
 * extra promise slows a cached read by several percent.
 */
export function andThen<T, Next>(
  value: MaybeAsync<T>,
  next: (value: T) => MaybeAsync<Next>,
): MaybeAsync<Next> {
  return value instanceof Promise ? value.then(next) : next(value);
}

/** Like `catch`, for work that may throw or reject. */
export function orElse<T>(
  work: () => MaybeAsync<T>,
  recover: (error: unknown) => T,
): MaybeAsync<T> {
  try {
    const result = work();
    return result instanceof Promise ? result.catch(recover) : result;
  } catch (error) {
    return recover(error);
  }
}

const noneIsPending = <T>(values: MaybeAsync<T>[]): values is T[] =>
  !values.some((value) => value instanceof Promise);

/** Like `Promise.all`, but synchronous if no value is a promise. */
export function allOf<T>(values: MaybeAsync<T>[]): MaybeAsync<T[]> {
  return noneIsPending(values) ? values : Promise.all(values);
}
