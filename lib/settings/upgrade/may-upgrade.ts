import type { Definitions } from "../../catalog/compile/compile-registries.ts";

/** Whether these definitions may change what is stored. */
export function mayUpgradeValues({ registries }: Definitions): boolean {
  return [...registries.values()].some(
    ({ entries, renamed }) =>
      renamed.size > 0 || [...entries.values()].some(({ migrate, secret }) => migrate || secret),
  );
}
