import { distinctText } from "@/lib/shared/text/invisible.ts";
import { useChain } from "./use-chain.ts";

/** Titles may repeat, so a group is shown after those around it: "Acme › Sales". */
export const groupPath = (titles: readonly string[]) =>
  titles.map((title) => distinctText(title)).join(" › ");

/** A group's path, as far as the caller may see it. Its id stands in while that loads, and for a group that is gone. */
export function useGroupTitle(registry: string, group: string | undefined): string | undefined {
  const { groups } = useChain({ registry, group });
  if (group === undefined) return undefined;
  const titles = groups.flatMap(({ title }) => title ?? []);
  return groupPath(titles.length > 0 ? titles : [group]);
}
