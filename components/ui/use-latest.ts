import { useCallback, useInsertionEffect, useRef } from "react";

/** A function that never changes, and calls the latest `callback`. React 18 has no `useEffectEvent`. */
export function useLatest<Args extends unknown[], Result>(callback: (...args: Args) => Result) {
  const latest = useRef(callback);
  useInsertionEffect(() => {
    latest.current = callback;
  });
  return useCallback((...args: Args) => latest.current(...args), []);
}
