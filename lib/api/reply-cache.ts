import { settingsError } from "../errors/settings-errors.ts";
import { type Entry, isCacheable } from "../settings/compile-entry.ts";
import type { CompiledRegistry } from "../settings/compile-registries.ts";
import { listEntries } from "../settings/find-entries.ts";
import type { Project } from "../settings/project.ts";
import { entryFromRows, layersOf, type RegistryAndOwner } from "../settings/read/load-entries.ts";
import { valueReply } from "../settings/read/value-reply.ts";
import { storedKeys } from "../settings/renamed-keys.ts";
import { createLayerCache } from "../store/layer-cache.ts";
import {
  type LayerRows,
  layerId,
  type RowsByLayer,
  type ValueRow,
} from "../store/rows/value-rows.ts";
import { isSealed } from "../store/vault.ts";
import { type Tagged, tag } from "./etag.ts";

export interface ValuesQuery extends RegistryAndOwner {
  detail: boolean;
  secrets: boolean | undefined;
}

/** The cached reply for one list of entries, as a caller with no overrides sees it. */
interface ListCache {
  entries: Entry[];
  /** Each entry's index in `entries`, by the key that its rows are stored under. */
  indexes: Map<string, number>;
  /** Each entry's JSON member of the reply's `values`, or undefined if it is not cached. */
  members: (string | undefined)[];
  /** JSON members for owners' overrides, by `overrideId`. Many owners have the same override. */
  overrides: Map<string, string>;
  renamed: string;
  fullReply?: Tagged;
}

/** The replies cached for one state of a shared layer and one combination of query options. */
interface CachedReplies {
  registry: CompiledRegistry;
  lists: Map<string | undefined, ListCache>;
  singles: Map<Entry, Tagged>;
}

export type ReplyCache = ReturnType<typeof createReplyCache>;

const MAX_REGISTRIES = 1000;
const OVERRIDE_CACHE = { maxEntries: 10_000, maxLength: 100 };
const NO_ROWS: LayerRows = new Map();

/**
 * Caches the replies to value reads. JSON that depends only on the shared layer stays cached as
 * long as that layer does, so a read only has to compute the owner's own overrides.
 */
export function createReplyCache(project: Project) {
  // Owner layers are not cached: there are too many, and they would only increase memory use.
  const cache = createLayerCache(project, MAX_REGISTRIES, ({ owner }) => owner === undefined);
  const bySharedLayer = new WeakMap<LayerRows, CachedReplies[]>();

  async function load(query: ValuesQuery) {
    const { registry, owner } = query;
    const layers = await cache.read(layersOf(query));
    const rowsOf = (of?: string) => layers.get(layerId({ registry: registry.name, owner: of }));
    const cached = repliesFor(rowsOf() ?? new Map(), query);
    return { layers, cached, ownerRows: (owner !== undefined && rowsOf(owner)) || NO_ROWS };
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

  async function serialize(
    layers: RowsByLayer,
    query: ValuesQuery,
    entry: Entry,
    throwIfUnreadable = false,
  ) {
    const { detail, secrets } = query;
    const reply = await valueReply(entryFromRows(project, layers, query, entry), {
      detail,
      secrets,
      throwIfUnreadable,
    });
    return { text: JSON.stringify(reply), cacheable: isCacheable(entry) && !reply.problem };
  }

  function newListCache(registry: CompiledRegistry, section: string | undefined): ListCache {
    const entries = listEntries(registry, "http", section);
    if (section !== undefined && entries.length === 0)
      throw settingsError("no_such_section", { section });
    const storedKey = storedKeys(project.feed.state, registry);
    const renamed = entries.flatMap(({ key, renamedFrom }) => renamedFrom.map((old) => [old, key]));
    return {
      entries,
      indexes: new Map(entries.map(({ key }, index) => [storedKey(key), index])),
      members: entries.map(() => undefined),
      overrides: new Map(),
      renamed:
        renamed.length > 0 ? `,"renamed":${JSON.stringify(Object.fromEntries(renamed))}` : "",
    };
  }

  async function one(query: ValuesQuery, entry: Entry): Promise<Tagged> {
    const { layers, cached, ownerRows } = await load(query);
    const isOverridden = ownerRows.has(storedKeys(project.feed.state, query.registry)(entry.key));
    const hit = isOverridden ? undefined : cached.singles.get(entry);
    if (hit) return hit;
    const { text, cacheable } = await serialize(layers, query, entry, true);
    const answer = tag(text);
    if (cacheable && !isOverridden) cached.singles.set(entry, answer);
    return answer;
  }

  async function list(query: ValuesQuery, section: string | undefined): Promise<Tagged> {
    const { layers, cached, ownerRows } = await load(query);
    const listCache = cached.lists.get(section) ?? newListCache(query.registry, section);
    cached.lists.set(section, listCache);
    if (listCache.fullReply && ownerRows.size === 0) return listCache.fullReply;

    const members = [...listCache.members];
    const overridden = new Map<number, string | undefined>();
    for (const row of ownerRows.values()) {
      const [index, id] = [listCache.indexes.get(row.key), overrideId(row)];
      if (index === undefined) continue;
      overridden.set(index, id);
      members[index] = id && listCache.overrides.get(id);
    }
    async function fill(entry: Entry, index: number) {
      const { text, cacheable } = await serialize(layers, query, entry);
      const [member, id] = [`${JSON.stringify(entry.key)}:${text}`, overridden.get(index)];
      members[index] = member;
      if (!cacheable) return;
      if (!overridden.has(index)) listCache.members[index] = member;
      else if (id && listCache.overrides.size < OVERRIDE_CACHE.maxEntries)
        listCache.overrides.set(id, member);
    }
    const pending: Promise<void>[] = [];
    listCache.entries.forEach((entry, index) => {
      if (members[index] === undefined) pending.push(fill(entry, index));
    });
    if (pending.length > 0) await Promise.all(pending);
    const answer = tag(`{"values":{${members.join(",")}}${listCache.renamed}}`);
    if (overridden.size === 0 && !listCache.members.includes(undefined))
      listCache.fullReply = answer;
    return answer;
  }

  return {
    one: (query: ValuesQuery, entry: Entry) => peek(query)?.singles.get(entry) ?? one(query, entry),
    list: (query: ValuesQuery, section: string | undefined) =>
      peek(query)?.lists.get(section)?.fullReply ?? list(query, section),
  };
}

/**
 * Undefined if the override is not worth caching: it is long, or it is a secret, whose encrypted
 * text is never the same for two owners.
 */
function overrideId({ key, version, value }: ValueRow): string | undefined {
  if (isSealed(value) || (value?.length ?? 0) > OVERRIDE_CACHE.maxLength) return undefined;
  return `${key}/${version}/${value ?? ""}`;
}
