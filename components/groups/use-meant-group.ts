import { useEffect } from "react";
import { DialboardError } from "@/lib/shared/errors/dialboard-error.ts";
import type { LayerAddress } from "@/lib/shared/protocol/values.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";

/**
 * While this is mounted, the page's requests mean this group by its id, and never a later one.
 * `since` is from the group's chain.
 */
export function useMeantGroup({ registry, group: id }: LayerAddress, since: number | undefined) {
  const { meantGroups } = useDialboard().api;
  useEffect(() => {
    if (id === undefined || since === undefined) return;
    const group = { registry, id, since };
    meantGroups.add(group);
    return () => {
      meantGroups.delete(group);
    };
  }, [meantGroups, registry, id, since]);
}

/** Whether a request failed because its group has been removed. */
export const isGroupGone = (error: unknown) =>
  error instanceof DialboardError &&
  (error.messageCode === "no_such_group" || error.messageCode === "group_replaced");
