import { useQuery } from "@tanstack/react-query";
import { english } from "@/lib/shared/messages/translator.ts";
import type { GroupChain } from "@/lib/shared/protocol/page-replies.ts";
import { isShared, type LayerAddress } from "@/lib/shared/protocol/values.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";

const NO_GROUPS: GroupChain = { groups: [], hasGroups: false };

/** The groups around a layer. The page has loaded them already, if it needs them. */
export function useChain(layer: LayerAddress, isNeeded = true): GroupChain {
  const enabled = isNeeded && !isShared(layer);
  const { data } = useQuery({ ...useDialboard().queries.chain(layer), enabled });
  return (enabled && data) || NO_GROUPS;
}

/** A group outside the caller's grants has no title. */
export function titleOf({ groups }: GroupChain, id: string | undefined, t = english): string {
  return groups.find((group) => group.id === id)?.title ?? t("source.outerGroup");
}
