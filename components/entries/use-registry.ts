import { useQuery, useSuspenseQuery } from "@tanstack/react-query";
import { useDeferredValue, useEffect, useMemo, useState } from "react";
import type { RegistryOutline } from "@/lib/shared/protocol/page-replies.ts";
import type { RegistryPart } from "@/lib/shared/protocol/values.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import type { PartlyLoadedEntry } from "./editor-context.ts";

export interface PartlyLoadedRegistry extends RegistryOutline {
  entries: PartlyLoadedEntry[];
  /** Loads the schemas that are missing. */
  loadAll(): void;
  loadError: Error | null;
}

const FIRST_SCREEN = 10;

/** A registry with all its entries. At first, only those in `part` have their schemas. */
export function useRegistry(name: string, part: RegistryPart | undefined): PartlyLoadedRegistry {
  const { queries } = useDialboard();
  const [wantsAll, setWantsAll] = useState(false);
  const first = useSuspenseQuery(queries.registry(name, part)).data;
  // The page has loaded the outline, if it has loaded only a part.
  const outline = useQuery({ ...queries.outline(name), enabled: part !== undefined }).data;
  const all = useQuery({ ...queries.registry(name), enabled: wantsAll && part !== undefined });

  // Soon after the page has loaded, so that "All" can show its first screen at once.
  const [isSettled, setSettled] = useState(false);
  useEffect(() => {
    const timer = part && setTimeout(() => setSettled(true), 1000);
    return () => clearTimeout(timer);
  }, [part]);
  const keys = outline?.entries.slice(0, FIRST_SCREEN).map(({ key }) => key) ?? [];
  const top = useQuery({
    ...queries.registry(name, { keys }),
    enabled: isSettled && part !== undefined && keys.length > 0 && !wantsAll,
  });

  const merged = useMemo(() => {
    if (!part || !outline) return first;
    const loaded = [...((all.data ?? top.data)?.entries ?? []), ...first.entries];
    const byKey = new Map(loaded.map((entry) => [entry.key, entry]));
    return { ...outline, entries: outline.entries.map((entry) => byKey.get(entry.key) ?? entry) };
  }, [part, first, outline, all.data, top.data]);
  // New schemas may need the validator. The page stays in use while that loads.
  return { ...useDeferredValue(merged), loadAll: () => setWantsAll(true), loadError: all.error };
}
