import type { SearchHit } from "../model/replies.ts";
import { createSearch } from "../model/search.ts";
import { type Definitions, listEntries, type Registry } from "./definitions.ts";

const MOST_HITS = 30;

// One index for each set of registries that callers may see, so that no hit hints at the others.
const indexes = new WeakMap<Definitions, Map<string, ReturnType<typeof indexOf>>>();

function indexOf(registries: Registry[]) {
  return createSearch(
    registries.flatMap((registry) =>
      listEntries(registry, "http").map(({ key, title, description, tags }) => ({
        ...{ key, title, description, tags },
        registry: registry.name,
        registryTitle: registry.title,
      })),
    ),
  );
}

export function searchEntries(
  definitions: Definitions,
  registries: Registry[],
  query: string,
): SearchHit[] {
  const known = indexes.get(definitions) ?? new Map<string, ReturnType<typeof indexOf>>();
  const names = registries.map((registry) => registry.name).join();
  const search = known.get(names) ?? indexOf(registries);
  indexes.set(definitions, known.set(names, search));
  return search(query).slice(0, MOST_HITS);
}
