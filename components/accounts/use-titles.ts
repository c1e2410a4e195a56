// Each name stands in for its title while that loads, and for something that is no longer there.
import { useQuery } from "@tanstack/react-query";
import type { SectionInfo } from "@/lib/shared/protocol/replies.ts";
import { distinctText } from "@/lib/shared/text/invisible.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";

export function useRegistryTitles(): (name: string) => string {
  const { data } = useQuery(useDialboard().queries.registries());
  return (name) => data?.find((registry) => registry.name === name)?.title ?? name;
}

/** An inner section's title comes after those around it: "Formatting › Dates". */
export function sectionTitle(sections: readonly SectionInfo[], key: string): string {
  const section = sections.find((each) => each.key === key);
  if (!section) return key;
  if (section.parent === undefined) return section.title;
  return `${sectionTitle(sections, section.parent)} › ${section.title}`;
}

export function useSectionTitle(registry: string, key: string | undefined): string | undefined {
  const outline = useDialboard().queries.outline(registry);
  const { data } = useQuery({ ...outline, enabled: key !== undefined });
  return key === undefined ? undefined : sectionTitle(data?.sections ?? [], key);
}

export function useOwnerTitle(registry: string, id: string | undefined): string | undefined {
  const { api } = useDialboard();
  const { data } = useQuery({
    queryKey: ["owner", registry, id ?? null],
    queryFn: () => api.owner(registry, id ?? ""),
    enabled: id !== undefined,
  });
  return id === undefined ? undefined : distinctText(data?.label ?? id);
}
