import type { SearchHit } from "../protocol/page-replies.ts";
import type { Caller } from "../protocol/replies.ts";
import { hasRole, maySeeRegistry } from "../protocol/roles.ts";
import type { Definitions } from "../settings/compile-registries.ts";
import { createSearch } from "../text/fuzzy-search.ts";
import { listRegistries } from "./describe-registries.ts";

const MAX_HITS = 30;

type Search = (query: string) => SearchHit[];

// Members have an index of their own, so that no result hints at what they may not see.
const indexes = new WeakMap<Definitions, { staff?: Search; members?: Search }>();

export function searchEntries(
  definitions: Definitions,
  caller: Caller,
  query: string,
): SearchHit[] {
  const group = hasRole(caller, "viewer") ? "staff" : "members";
  const search = indexes.get(definitions)?.[group] ?? createSearch(hitsFor(definitions, caller));
  indexes.set(definitions, { ...indexes.get(definitions), [group]: search });
  return search(query).slice(0, MAX_HITS);
}

function hitsFor(definitions: Definitions, caller: Caller): SearchHit[] {
  return listRegistries(definitions, "http")
    .filter(({ name }) => maySeeRegistry(caller, name))
    .flatMap(({ name: registry, title: registryTitle, entries }) =>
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
