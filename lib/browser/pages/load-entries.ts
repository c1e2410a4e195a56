import { clientError } from "../../shared/errors/client-errors.ts";
import type { LayerAddress, RegistryPart } from "../../shared/protocol/values.ts";
import { createSearch } from "../../shared/text/fuzzy-search.ts";
import { entryHistory } from "./api-client.ts";
import { inSection, matchesFilter } from "./entry-filters.ts";
import type { PageRequest } from "./load-page.ts";

// Schemas can be large, so a page loads only those that it shows.

/** More keys than this would make a long URL. */
const MAX_KEYS = 40;

const loadProposals = ({ cache, queries, caller }: PageRequest, layer: LayerAddress) =>
  caller?.uses?.proposals &&
  cache.fetchInfiniteQuery(queries.proposals({ status: "current", layer }));

/** Loads a list of entries. Resolves to the part that has schemas, if that is not all of them. */
export async function loadEntryList(
  request: PageRequest,
  layer: LayerAddress,
): Promise<RegistryPart | undefined> {
  const {
    cache,
    queries,
    query: { q = "", section = "", filter = "" },
  } = request;
  const isFiltered = Boolean(q.trim() || section || filter);
  const [{ entries }, values] = await Promise.all([
    isFiltered
      ? cache.fetchQuery(queries.outline(layer.registry))
      : cache.fetchQuery(queries.registry(layer.registry)),
    cache.fetchQuery(queries.values(layer)),
    loadProposals(request, layer),
  ]);
  if (!isFiltered) return undefined;

  const keys = (q.trim() ? createSearch(entries)(q.trim()) : entries)
    .filter(
      (entry) =>
        entry.key in values && inSection(entry, section) && matchesFilter(entry, values, filter),
    )
    .map(({ key }) => key);
  const part = keys.length <= MAX_KEYS ? { keys } : section ? { section } : {};
  await cache.fetchQuery(queries.registry(layer.registry, part));
  return part;
}

/** Loads the page of one entry. */
export async function loadEntryPage(request: PageRequest, layer: LayerAddress, key: string) {
  const { cache, queries } = request;
  const { registry } = layer;
  const { entries } = await cache.fetchQuery(queries.registry(registry, { keys: [key] }));
  if (entries[0]?.key !== key) throw clientError("no_such_entry", { registry, key });
  await Promise.all([
    cache.fetchQuery(queries.values(layer, key)),
    cache.fetchQuery(queries.inspection(layer, key)),
    loadProposals(request, layer),
    cache.fetchInfiniteQuery(queries.history(entryHistory(layer, key))),
  ]);
}
