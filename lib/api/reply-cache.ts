import { andThen, type MaybeAsync } from "../async/maybe-async.ts";
import type { Entry } from "../settings/compile-entry.ts";
import type { CompiledRegistry } from "../settings/compile-registries.ts";
import type { Project } from "../settings/project.ts";
import { effectiveValue } from "../settings/read/effective-value.ts";
import { entryFromRows, layersOf } from "../settings/read/load-entries.ts";
import { replyWith } from "../settings/read/value-reply.ts";
import { storedKeys } from "../settings/renamed-keys.ts";
import { createLayerCache } from "../store/layer-cache.ts";
import { type LayerRows, layerId, type RowsByLayer } from "../store/rows/value-rows.ts";
import { type Tagged, tag } from "./etag.ts";
import {
  createListCache,
  isReplyCacheable,
  type ListCache,
  type ValuesQuery,
} from "./list-cache.ts";

/** The replies cached for one state of a shared layer and one combination of query options. */
interface CachedReplies {
  registry: CompiledRegistry;
  lists: Map<string | undefined, ListCache>;
  singles: Map<Entry, Tagged>;
}

export type ReplyCache = ReturnType<typeof createReplyCache>;

const MAX_REGISTRIES = 1000;
const NO_ROWS: LayerRows = new Map();

/**
 * Caches the replies to value reads. JSON that depends only on the shared layer stays cached as
 * long as that layer does, so a read only has to compute the owner's own overrides.
 */
export function createReplyCache(project: Project) {
  // Owner layers are not cached: there are too many, and they would only increase memory use.
  const cache = createLayerCache(project, MAX_REGISTRIES, ({ owner }) => owner === undefined);
  const bySharedLayer = new WeakMap<LayerRows, CachedReplies[]>();

  /** Synchronous if no query is needed: for a shared layer that is cached. */
  function loadRows(query: ValuesQuery): MaybeAsync<RowsByLayer> {
    const address = { registry: query.registry.name };
    const shared = query.owner === undefined && cache.peek(address);
    return shared ? new Map([[layerId(address), shared]]) : cache.read(layersOf(query));
  }

  function load(query: ValuesQuery) {
    const { registry, owner } = query;
    return andThen(loadRows(query), (layers) => {
      const rowsOf = (of?: string) => layers.get(layerId({ registry: registry.name, owner: of }));
      const cached = repliesFor(rowsOf() ?? new Map(), query);
      return { layers, cached, ownerRows: (owner !== undefined && rowsOf(owner)) || NO_ROWS };
    });
  }

  function repliesFor(
    shared: LayerRows,
    { registry, owner, secrets, detail }: ValuesQuery,
  ): CachedReplies {
    const byKind = bySharedLayer.get(shared) ?? [];
    const kind = (detail ? 4 : 0) + (owner === undefined ? 0 : 2) + (secrets ? 1 : 0);
    if (byKind[kind]?.registry === registry) return byKind[kind];
    byKind[kind] = { registry, lists: new Map(), singles: new Map() };
    bySharedLayer.set(shared, byKind);
    return byKind[kind];
  }

  /** The cached replies, if they are available synchronously, without a database query. */
  function peek(query: ValuesQuery): CachedReplies | undefined {
    if (query.owner !== undefined) return undefined;
    const shared = cache.peek({ registry: query.registry.name });
    return shared && repliesFor(shared, query);
  }

  async function one(query: ValuesQuery, entry: Entry): Promise<Tagged> {
    const { layers, cached, ownerRows } = await load(query);
    const isOverridden = ownerRows.has(storedKeys(project.feed.state, query.registry)(entry.key));
    const hit = isOverridden ? undefined : cached.singles.get(entry);
    if (hit) return hit;
    const loaded = entryFromRows(project, layers, query, entry);
    const effective = await effectiveValue(loaded);
    const reply = await replyWith(loaded, effective, { ...query, throwIfUnreadable: true });
    const answer = tag(JSON.stringify(reply));
    if (!isOverridden && isReplyCacheable(entry, effective, query.detail))
      cached.singles.set(entry, answer);
    return answer;
  }

  function list(query: ValuesQuery, section: string | undefined): MaybeAsync<Tagged> {
    return andThen(load(query), ({ layers, cached, ownerRows }) => {
      const listCache = cached.lists.get(section) ?? createListCache(project, query, section);
      cached.lists.set(section, listCache);
      return listCache.reply(layers, ownerRows, query);
    });
  }

  return {
    one: (query: ValuesQuery, entry: Entry) => peek(query)?.singles.get(entry) ?? one(query, entry),
    list: (query: ValuesQuery, section: string | undefined) =>
      peek(query)?.lists.get(section)?.constantReply() ?? list(query, section),
  };
}
