import { LRUCache } from "lru-cache";
import type { Access } from "../../access/access.ts";
import type { Definitions } from "../../catalog/compile/compile-registries.ts";
import type { SearchHit } from "../../shared/protocol/page-replies.ts";
import { createSearch } from "../../shared/text/fuzzy-search.ts";
import { registriesFor } from "./describe-registries.ts";

const MAX_HITS = 30;

type Search = (query: string) => SearchHit[];

// Callers with different rights have different indexes, so that no result hints at what they may not see.
const indexes = new WeakMap<Definitions, LRUCache<string, Search>>();

export function searchEntries(
  definitions: Definitions,
  access: Access,
  query: string,
): SearchHit[] {
  const rights = JSON.stringify([
    access.hasRole("viewer"),
    [...definitions.registries.keys()].map((name) => access.definitionsIn(name)),
  ]);
  const cache = indexes.get(definitions) ?? new LRUCache({ max: 20 });
  const search = cache.get(rights) ?? createSearch(hitsFor(definitions, access));
  cache.set(rights, search);
  indexes.set(definitions, cache);
  return search(query).slice(0, MAX_HITS);
}

function hitsFor(definitions: Definitions, access: Access): SearchHit[] {
  return registriesFor(definitions, access).flatMap(
    ({ name: registry, title: registryTitle, entries }) =>
      entries.map(({ key, title, description, tags = [], aliases }) => ({
        registry,
        registryTitle,
        key,
        title,
        description,
        tags: [...tags, ...aliases],
      })),
  );
}
