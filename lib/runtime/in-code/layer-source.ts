import type { Entry } from "../../catalog/compile/compile-entry.ts";
import type { CompiledRegistry, Definitions } from "../../catalog/compile/compile-registries.ts";
import { numberForReads } from "../../settings/generations.ts";
import { keysToRead } from "../../settings/renamed-keys.ts";
import { endsWithin } from "../../shared/async/timers.ts";
import { hasCode } from "../../shared/errors/dialboard-error.ts";
import { settingsError } from "../../shared/errors/settings-errors.ts";
import type { RegistryLayer } from "../../shared/protocol/layers.ts";
import { createLayerCache, type LayerCache } from "../../store/layer-cache.ts";
import { layerId, layerOfRow } from "../../store/layers.ts";
import type { Watcher } from "../../store/poll-timer.ts";
import type { ChangeSummary } from "../../store/rows/change-log.ts";
import type { RowsByLayer } from "../../store/rows/value-rows.ts";
import { LastKnownFile, type SharedSnapshot } from "../project/last-known-file.ts";
import type { Opener } from "../project/opener.ts";
import type { OpenStorage } from "../project/storage.ts";
import { knownLayers, type ReadRows } from "./known-layers.ts";
import { createPatience } from "./patience.ts";
import type { OpenOptions } from "./settings-types.ts";
import { followSharedLayers, type SharedFollower } from "./shared-layers.ts";

const DEFAULT_MAX_LAYERS = 10_000;
/** The most layers that are loaded again because they have changed, before anybody asks for them. */
const MAX_RELOADED = 100;
/** So that a process which exits right after its first read, or a write, leaves the file up to date. */
const FILE_WAIT_MS = 50;
const FLUSH_WAIT_MS = 500;

export interface ReadRequest {
  layers: readonly RegistryLayer[];
  definitions: Definitions;
  fresh: boolean | undefined;
  /** Reads only this entry, past the cache. */
  only?: { registry: CompiledRegistry; entry: Entry } | undefined;
}

interface OpenSource {
  storage: OpenStorage;
  cache: LayerCache;
  follower?: SharedFollower;
}

/** Where reads in code get their rows: from the cache, the database, or what was last known. */
export class LayerSource {
  readonly maxLayers: number;
  /** Whether reads may use the last known values. */
  readonly usesLastKnown: boolean;
  readonly countsUnknownAsUnset: boolean;
  /** Kept only for the last known values, and for a live view. */
  shared: SharedSnapshot | undefined;
  /** The change set that the file reflects, if reads have used it before the database was reached. */
  startedFrom: number | undefined;
  onSharedChange = () => {};
  readonly #opener: Opener;
  readonly #file: LastKnownFile | undefined;
  readonly #hasWorker: boolean;
  readonly #patience: ReturnType<typeof createPatience>;
  #open: OpenSource | undefined;
  #hasLoadedShared = false;
  #isLive = false;

  constructor(opener: Opener, { cache, whenUnreachable = "throw", worker = true }: OpenOptions) {
    this.#opener = opener;
    this.#hasWorker = worker;
    this.#patience = createPatience(opener.reachability, worker);
    this.maxLayers = cache === false ? 0 : (cache?.maxLayers ?? DEFAULT_MAX_LAYERS);
    this.usesLastKnown = whenUnreachable !== "throw";
    this.countsUnknownAsUnset = whenUnreachable === "last-known-or-default";
    if (this.usesLastKnown && opener.location) this.#file = new LastKnownFile(opener.location);
    this.shared = this.#file?.read();
    opener.onStorage((storage) => {
      this.#open = this.#attach(storage);
    });
  }

  /** Increases each time a layer leaves the cache. */
  get evictions(): number {
    return this.#open?.cache.evictions ?? 0;
  }

  /** Whether the cache may be used without asking the database. */
  isRecent(): boolean {
    return this.#open?.storage.feed.isRecent() ?? false;
  }

  holds(rows: RowsByLayer): boolean {
    return this.#open?.cache.holds(rows) ?? false;
  }

  async #connect(): Promise<OpenSource> {
    const storage = await this.#opener.storage();
    this.#open ??= this.#attach(storage);
    return this.#open;
  }

  #attach(storage: OpenStorage): OpenSource {
    const { maxLayers, usesLastKnown } = this;
    const cache = createLayerCache(storage, { maxLayers, keepsOutdated: usesLastKnown });
    const open: OpenSource = { storage, cache };
    if (usesLastKnown) {
      storage.feed.follow(open, (changes) => this.#reloadKnown(open, changes));
      if (this.#hasWorker) this.#watch(open, "background");
      this.#follow(open)
        .catchUp()
        .catch(() => {});
    }
    if (this.#isLive) this.#goLive(open);
    return open;
  }

  #watch({ storage: { feed } }: OpenSource, watcher: Watcher) {
    feed.closed.addEventListener("abort", feed.watch(watcher));
  }

  #follow(open: OpenSource): SharedFollower {
    open.follower ??= followSharedLayers(open.storage, open.cache, async (snapshot) => {
      this.shared = snapshot;
      this.#hasLoadedShared = true;
      this.onSharedChange();
      if (this.#file) await endsWithin(FILE_WAIT_MS, this.#file.write(snapshot));
    });
    return open.follower;
  }

  #goLive(open: OpenSource) {
    this.#watch(open, this.#hasWorker ? "subscription" : "quiet subscription");
    this.#follow(open)
      .catchUp()
      .catch(() => {});
  }

  /** So that an outage does not bring back a value from before a change that this process has heard of. */
  #reloadKnown({ cache }: OpenSource, changes: readonly ChangeSummary[] = []) {
    const known = new Map<string, RegistryLayer>();
    for (const change of changes) {
      const layer = layerOfRow(change);
      if (known.size < MAX_RELOADED && cache.lastKnown(layer)) known.set(layerId(layer), layer);
    }
    if (known.size > 0 && !this.#opener.closed.aborted)
      cache.read([...known.values()]).catch(() => {});
  }

  /** Call after a write, so that the last known values and the live view have it. The write stands if this fails. */
  async learn(written: readonly RegistryLayer[]): Promise<void> {
    try {
      const open = await this.#connect();
      await open.storage.feed.catchUp();
      if (this.usesLastKnown) await open.cache.read(written.slice(0, MAX_RELOADED));
      await open.follower?.catchUp();
    } catch (error) {
      if (!hasCode(error, "unavailable")) throw error;
    }
  }

  /**
   * Gives the database's answer, unless the last known values may be used and the database is unreachable, or is
   * slow while `known` has all of the answer.
   */
  async orLastKnown<T>(
    ask: () => Promise<T>,
    known: () => { value: T; isComplete: boolean },
  ): Promise<T> {
    const { closed, probe } = this.#opener;
    const fallBack = () => {
      this.#patience.noteTrouble();
      if (!this.#open) this.startedFrom ??= this.shared?.lastChangeSet;
      return known().value;
    };
    if (closed.aborted) return known().value;
    if (!this.#patience.isWorthAsking()) {
      probe();
      return fallBack();
    }
    const answer = ask();
    if (!known().isComplete) this.#patience.noteAttempt(answer);
    else if (!(await this.#patience.waitFor(answer))) return fallBack();
    return answer.catch((error: unknown) => {
      if (!hasCode(error, "unavailable") && !closed.aborted) throw error;
      return fallBack();
    });
  }

  async #readCurrent({ layers, definitions, fresh, only }: ReadRequest): Promise<ReadRows> {
    if (this.#opener.closed.aborted) throw settingsError("settings_closed");
    const { storage, cache, follower } = this.#open ?? (await this.#connect());
    const { db, feed } = storage;
    await feed.refresh();
    // From the first value on, all shared ones must be known.
    if (follower && !this.#hasLoadedShared) await follower.catchUp();
    const numbering = numberForReads(db, definitions);
    if (numbering) await numbering;
    if (!only) return { rows: await cache.read(layers, fresh), state: feed.state };
    for (;;) {
      const { state } = feed;
      const rows = await cache.readPast(layers, keysToRead(state, only.registry)(only.entry.key));
      if (feed.state.renames === state.renames) return { rows, state };
    }
  }

  read(request: ReadRequest): Promise<ReadRows> {
    if (!this.usesLastKnown || request.fresh) return this.#readCurrent(request);
    return this.orLastKnown<ReadRows>(
      () => this.#readCurrent(request),
      () => {
        const { cache, storage } = this.#open ?? {};
        const value = knownLayers(request.layers, cache, this.shared, storage?.feed.state);
        return { value, isComplete: value.unknown.size === 0 };
      },
    );
  }

  /** Resolves once the file has been written, unless the disk hangs. */
  async flush(): Promise<void> {
    if (this.#file) await endsWithin(FLUSH_WAIT_MS, this.#file.written);
  }

  /** Keeps `shared` up to date from now on. Resolves once it is, or once the last known values have to do. */
  async keepShared(definitions: Definitions): Promise<void> {
    if (!this.#isLive && this.#open) this.#goLive(this.#open);
    this.#isLive = true;
    const load = async () => {
      await this.#readCurrent({ layers: [], definitions, fresh: false });
      await this.#open?.follower?.catchUp();
    };
    if (!this.usesLastKnown && !this.shared) return load();
    await this.orLastKnown(load, () => ({
      value: undefined,
      isComplete: this.shared !== undefined,
    }));
  }
}
