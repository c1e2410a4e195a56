import type { Entry } from "../catalog/compile/compile-entry.ts";
import type { CompiledRegistry } from "../catalog/compile/compile-registries.ts";
import type { Project } from "../settings/project.ts";
import { effectiveValue } from "../settings/read/effective-value.ts";
import { entryFromRows } from "../settings/read/load-entries.ts";
import { replyWith } from "../settings/read/value-reply.ts";
import { keysToRead } from "../settings/renamed-keys.ts";
import { andThen, type MaybeAsync } from "../shared/async/maybe-async.ts";
import { isShared } from "../shared/protocol/values.ts";
import { createLayerCache } from "../store/layer-cache.ts";
import { requireChain } from "../store/layer-chain.ts";
import { layerId } from "../store/layers.ts";
import type { LayerRows, RowsByLayer } from "../store/rows/value-rows.ts";
import { type Tagged, tag } from "./etag.ts";
import { isReplyCacheable } from "./inherited-member.ts";
import { createListCache, type ListCache, type ValuesQuery } from "./list-cache.ts";

/** The replies cached for one state of a shared layer and one combination of query options. */
interface CachedReplies {
  registry: CompiledRegistry;
  lists: Map<string | undefined, ListCache>;
  singles: Map<Entry, Tagged>;
}

export type ReplyCache = ReturnType<typeof createReplyCache>;

const listId = ({ audience }: ValuesQuery, section: string | undefined) =>
  audience === "http" ? section && `.${section}` : JSON.stringify([section, audience]);

/**
 * Caches the replies to value reads. JSON that depends only on the shared layer stays cached as
 * long as that layer does, so a read only has to compute the overrides of the owner and its groups.
 */
export function createReplyCache(project: Project) {
  // Owner layers are not cached: there are too many, and they would only increase memory use.
  const cache = createLayerCache(project, { maxLayers: Infinity, withoutOwners: true });
  const bySharedLayer = new WeakMap<LayerRows, CachedReplies[]>();

  /** Synchronous if no query is needed: for a shared layer that is cached. */
  function loadRows({ layer }: ValuesQuery): MaybeAsync<RowsByLayer> {
    const shared = isShared(layer) && cache.peek(layer);
    return shared ? new Map([[layerId(layer), shared]]) : cache.read([layer]);
  }

  function load(query: ValuesQuery) {
    return andThen(loadRows(query), (layers) => {
      const cached = repliesFor(
        layers.get(layerId({ registry: query.registry.name })) ?? new Map(),
        query,
      );
      return { layers, cached, chain: requireChain(layers, query.layer) };
    });
  }

  function repliesFor(shared: LayerRows, query: ValuesQuery): CachedReplies {
    const { registry, secrets, detail } = query;
    const byKind = bySharedLayer.get(shared) ?? [];
    const kind = (detail ? 4 : 0) + (isShared(query) ? 0 : 2) + (secrets ? 1 : 0);
    if (byKind[kind]?.registry === registry) return byKind[kind];
    byKind[kind] = { registry, lists: new Map(), singles: new Map() };
    bySharedLayer.set(shared, byKind);
    return byKind[kind];
  }

  /** The cached replies, if they are available synchronously, without a database query. */
  function peek(query: ValuesQuery): CachedReplies | undefined {
    if (!isShared(query)) return undefined;
    const shared = cache.peek({ registry: query.registry.name });
    return shared && repliesFor(shared, query);
  }

  async function one(query: ValuesQuery, entry: Entry): Promise<Tagged> {
    const { layers, cached, chain } = await load(query);
    const keys = keysToRead(project.feed.state, query.registry)(entry.key);
    const isOverridden = chain
      .slice(1)
      .some((layer) => keys.some((key) => layers.get(layerId(layer))?.has(key)));
    const hit = isOverridden ? undefined : cached.singles.get(entry);
    if (hit) return hit;
    const loaded = entryFromRows(project, layers, query, entry, chain);
    const effective = await effectiveValue(loaded);
    const reply = await replyWith(loaded, effective, { ...query, throwIfUnreadable: true });
    const answer = tag(JSON.stringify(reply));
    if (!isOverridden && isReplyCacheable(entry, effective, query.detail))
      cached.singles.set(entry, answer);
    return answer;
  }

  function list(query: ValuesQuery, section: string | undefined): MaybeAsync<Tagged> {
    return andThen(load(query), ({ layers, cached, chain }) => {
      const listCache =
        cached.lists.get(listId(query, section)) ?? createListCache(project, query, section);
      cached.lists.set(listId(query, section), listCache);
      return listCache.reply(layers, chain, query);
    });
  }

  return {
    one: (query: ValuesQuery, entry: Entry) => peek(query)?.singles.get(entry) ?? one(query, entry),
    list: (query: ValuesQuery, section: string | undefined) =>
      peek(query)?.lists.get(listId(query, section))?.constantReply() ?? list(query, section),
  };
}
