import { useSyncExternalStore } from "react";

const never = () => () => {};

/** False on the server and while its HTML is being taken over; true once events are handled. */
export function useHydrated(): boolean {
  return useSyncExternalStore(
    never,
    () => true,
    () => false,
  );
}
