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
