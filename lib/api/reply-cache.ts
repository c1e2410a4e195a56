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

/** One list of entries, as whoever has no overrides sees it. */
interface ListCache {
  entries: Entry[];
  /** By the key that the entry's rows have. */
  indexes: Map<string, number>;
  /** A member of the reply's `values` for each entry, or undefined if it must be worked out anew. */
  members: (string | undefined)[];
  /** Members for owners' overrides, many of which are alike, by `overrideId`. */
  overrides: Map<string, string>;
  renamed: string;
  whole?: Tagged;
}

/** What has been worked out from one state of a shared layer, for one kind of question. */
interface CachedReplies {
  registry: CompiledRegistry;
  lists: Map<string | undefined, ListCache>;
  singles: Map<Entry, Tagged>;
}

export type ReplyCache = ReturnType<typeof createReplyCache>;

const MAX_REGISTRIES = 1000;
const OVERRIDE_CACHE = { most: 10_000, longest: 100 };
const NO_ROWS: LayerRows = new Map();

/**
 * The replies to reads of values. What follows from the shared layer alone is kept as text for as
 * long as that layer is cached, so a read only has to work out an owner's own overrides.
 */
export function createReplyCache(project: Project) {
  // Owners are too many to keep: their layers would only age in memory, and make it grow.
  const cache = createLayerCache(project, MAX_REGISTRIES, ({ owner }) => owner === undefined);
  const bySharedLayer = new WeakMap<LayerRows, CachedReplies[]>();

  async function load(query: ValuesQuery) {
    const { registry, owner } = query;
    const layers = await cache.read(layersOf(query));
    const rowsOf = (of?: string) => layers.get(layerId({ registry: registry.name, owner: of }));
    const cached = repliesFor(rowsOf() ?? new Map(), query);
    return { layers, cached, own: (owner !== undefined && rowsOf(owner)) || NO_ROWS };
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

  /** Notes that need neither a query nor a wait. */
  function peek(query: ValuesQuery): CachedReplies | undefined {
    if (query.owner !== undefined) return undefined;
    const shared = cache.peek({ registry: query.registry.name });
    return shared && repliesFor(shared, query);
  }

  async function serialize(layers: RowsByLayer, query: ValuesQuery, entry: Entry, alone = false) {
    const { detail, secrets } = query;
    const reply = await valueReply(entryFromRows(project, layers, query, entry), {
      detail,
      secrets,
      alone,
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
    const { layers, cached, own } = await load(query);
    const isOwn = own.has(storedKeys(project.feed.state, query.registry)(entry.key));
    const hit = isOwn ? undefined : cached.singles.get(entry);
    if (hit) return hit;
    const { text, cacheable } = await serialize(layers, query, entry, true);
    const answer = tag(text);
    if (cacheable && !isOwn) cached.singles.set(entry, answer);
    return answer;
  }

  async function list(query: ValuesQuery, section: string | undefined): Promise<Tagged> {
    const { layers, cached, own } = await load(query);
    const listCache = cached.lists.get(section) ?? newListCache(query.registry, section);
    cached.lists.set(section, listCache);
    if (listCache.whole && own.size === 0) return listCache.whole;

    const members = [...listCache.members];
    const overridden = new Map<number, string | undefined>();
    for (const row of own.values()) {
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
      else if (id && listCache.overrides.size < OVERRIDE_CACHE.most)
        listCache.overrides.set(id, member);
    }
    const filling: Promise<void>[] = [];
    listCache.entries.forEach((entry, index) => {
      if (members[index] === undefined) filling.push(fill(entry, index));
    });
    if (filling.length > 0) await Promise.all(filling);
    const answer = tag(`{"values":{${members.join(",")}}${listCache.renamed}}`);
    if (overridden.size === 0 && !listCache.members.includes(undefined)) listCache.whole = answer;
    return answer;
  }

  return {
    one: (query: ValuesQuery, entry: Entry) => peek(query)?.singles.get(entry) ?? one(query, entry),
    list: (query: ValuesQuery, section: string | undefined) =>
      peek(query)?.lists.get(section)?.whole ?? list(query, section),
  };
}

/** Undefined if the override is not worth keeping: it is long, or a secret, which no two share. */
function overrideId({ key, version, value }: ValueRow): string | undefined {
  if (isSealed(value) || (value?.length ?? 0) > OVERRIDE_CACHE.longest) return undefined;
  return `${key}/${version}/${value ?? ""}`;
}
