import { useQuery } from "@tanstack/react-query";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { useMeantGroup } from "./use-meant-group.ts";

/** Keeps a choice in a dialog to the group that was chosen, if a later one gets its id. */
export function useChosenGroup(registry: string, group: string | undefined): void {
  const layer = { registry, group };
  const query = useDialboard().queries.chain(layer);
  const { data, isFetchedAfterMount } = useQuery({ ...query, enabled: group !== undefined });
  // The cache may still have an earlier group with this id.
  useMeantGroup(layer, isFetchedAfterMount ? data?.since : undefined);
}
