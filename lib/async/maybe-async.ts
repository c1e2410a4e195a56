export type MaybeAsync<T> = T | Promise<T>;

/** Goes on at once where it can. Beside Next, each promise costs a cached read several percent. */
export function andThen<T, Next>(
  value: MaybeAsync<T>,
  next: (value: T) => MaybeAsync<Next>,
): MaybeAsync<Next> {
  return value instanceof Promise ? value.then(next) : next(value);
}
