import { distinctText } from "@/lib/shared/text/invisible.ts";
import { useChain } from "./use-chain.ts";

/** A group's title. Its id stands in while that loads, and for a group that is gone. */
export function useGroupTitle(registry: string, group: string | undefined): string | undefined {
  const { groups } = useChain({ registry, group });
  if (group === undefined) return undefined;
  return distinctText(groups.find(({ id }) => id === group)?.title ?? group);
}
