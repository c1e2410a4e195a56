import { useQueryClient } from "@tanstack/react-query";
import { useEffect, useRef } from "react";
import type { LayerAddress } from "@/lib/shared/protocol/values.ts";
import { useChain } from "./use-chain.ts";

/**
 * A page starts from the cache, which may hold an earlier group with its group's id. Reads for that
 * one are refused, so this reads again once the page's own data has taken its place.
 */
export function useReadLaterGroup(layer: LayerAddress): void {
  const client = useQueryClient();
  const { group } = layer;
  const { since } = useChain(layer);
  const shown = useRef({ group, since });
  useEffect(() => {
    if (shown.current.group === group && shown.current.since !== since) client.invalidateQueries();
    shown.current = { group, since };
  }, [client, group, since]);
}
