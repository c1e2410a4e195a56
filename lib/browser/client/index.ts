import { clientError } from "../../shared/errors/client-errors.ts";
import { DialboardError } from "../../shared/errors/dialboard-error.ts";
import { checkKeys } from "../../shared/input/check-keys.ts";
import { isJson, whyNotJson } from "../../shared/input/storable-json.ts";
import { type Json, own } from "../../shared/json/json.ts";
import type { Setting } from "../../shared/protocol/setting-handle.ts";
import {
  type Change,
  hasValue,
  type LayerAddress,
  PREFERENCES,
} from "../../shared/protocol/values.ts";
import { connectWith, createSend, type Send } from "./connection.ts";
import { followStream } from "./follow-stream.ts";
import { createSession } from "./session.ts";
import { type CachedLayer, createValueCache, valuesPath } from "./value-cache.ts";
import {
  type AnyWriteOptions,
  type ClientWriteOptions,
  checkWriteOptions,
  type ImplicitWriteOptions,
} from "./write-options.ts";

export type { ClientWriteOptions };
export { DialboardError };

/** The sentences for issues are larger than the rest of the client, so they load only when needed. */
async function notJson(key: string, value: unknown): Promise<DialboardError> {
  const { refusal } = await import("../../shared/errors/refusal.ts");
  const reason = whyNotJson(value);
  return refusal("invalid", reason ? [{ key, path: [], ...reason }] : []);
}

export interface ClientOptions {
  /** Dialboard's address, such as `https://settings.example.com`. Without a token, its path. */
  url: string;
  /** Leave it out in a page of the host, to use the session of whoever is signed in there. */
  token?: string;
  /** How many layers to cache: a layer is one registry for one owner, or shared. Default 1,000. */
  maxCopies?: number;
}

/** A definition's handle, or `registry:key` where the definitions can't be imported. */
export type SettingName<Stored = Json> = Setting<unknown, Stored> | `${string}:${string}`;

interface ClientReadOptions {
  owner?: string | undefined;
}

/**
 * What a watcher receives. While the server is unreachable, it has both an error and the last known
 * value.
 */
export interface SettingState<Stored> {
  value: Stored | undefined;
  error: DialboardError | undefined;
}

/** Settings over HTTP, in their stored JSON form. */
export interface Client {
  /** The first read per registry and owner calls the server. Later reads use a live cache. */
  get<Stored = Json>(setting: SettingName<Stored>, options?: ClientReadOptions): Promise<Stored>;
  /** A registry's values by key, without those that can't be read. */
  getAll(registry: string, options?: ClientReadOptions): Promise<Record<string, Json>>;
  /** Stores a value for an `owner`, or with `shared: true` for everybody. */
  set<Stored = Json>(
    setting: SettingName<Stored>,
    value: NoInfer<Stored>,
    options: ClientWriteOptions,
  ): Promise<void>;
  /** Stores a value in the registry `global`, which has no owners. */
  set<Stored = Json>(
    setting: `global:${string}`,
    value: NoInfer<Stored>,
    options?: { reason?: string },
  ): Promise<void>;
  /**
   * @deprecated Give an `owner` that can't be undefined, or `shared: true`, or in a page `own: true`.
   * With a token and no owner, this changes the value for everybody.
   */
  set<Stored = Json>(
    setting: SettingName<Stored>,
    value: NoInfer<Stored>,
    options?: ImplicitWriteOptions,
  ): Promise<void>;
  /** Removes an `owner`'s value, or with `shared: true` the shared one. */
  reset(setting: SettingName<unknown>, options: ClientWriteOptions): Promise<void>;
  /** Removes a value in the registry `global`, which has no owners. */
  reset(setting: `global:${string}`, options?: { reason?: string }): Promise<void>;
  /**
   * @deprecated Give an `owner` that can't be undefined, or `shared: true`, or in a page `own: true`.
   * With a token and no owner, this resets the value for everybody.
   */
  reset(setting: SettingName<unknown>, options?: ImplicitWriteOptions): Promise<void>;
  /**
   * Calls the listener with the first state and on each change. Returns an unsubscribe function.
   */
  watch<Stored = Json>(
    setting: SettingName<Stored>,
    listener: (state: SettingState<Stored>) => void,
    options?: ClientReadOptions,
  ): () => void;
  /** Ends the event stream, which would otherwise keep a process alive. */
  close(): void;
}

function parseName(setting: SettingName<unknown>): { registry: string; key: string } {
  if (typeof setting !== "string") return setting;
  const [, registry, key] = /^([^:]+):(.+)$/.exec(setting) ?? [];
  if (registry && key) return { registry, key };
  throw clientError("wrong_setting_name", { name: setting });
}

function locate(setting: SettingName<unknown>, options: ClientReadOptions | undefined) {
  checkKeys(options, ["owner"]);
  const { registry, key } = parseName(setting);
  return { layer: { registry, owner: options?.owner }, key };
}

function valueIn(
  { values, renamed, error, layer }: CachedLayer,
  key: string,
): Json | DialboardError {
  if (!values && error) return error;
  const resolved = own(values, own(renamed, key) ?? key);
  if (!resolved) return clientError("no_such_entry", { registry: layer.registry, key });
  if (hasValue(resolved)) return structuredClone(resolved.value ?? null);
  return resolved.problem
    ? clientError("value_unreadable", { key, reason: resolved.problem })
    : clientError("secret_withheld", { key });
}

/**
 * Creates a client, which connects on first use. It does not validate values: the server has
 * already validated each one against the entry's schema.
 */
export function createClient(options: ClientOptions): Client {
  const { url, token, maxCopies = 1000 } = options;
  // An undefined token is a mistake, such as a variable that is not set.
  const usesSession = !("token" in options) && !/^https?:\/\//.test(url);
  if (usesSession && !/^\/(?![/\\])/.test(url)) throw clientError("wrong_session_url");
  if (!usesSession && (!/^https?:\/\//.test(url) || !/^\S+$/.test(token ?? "")))
    throw clientError("wrong_client_options");
  const closing = new AbortController();
  const session = usesSession ? createSession(url, () => cache, closing.signal) : undefined;
  const send: Send = session?.send ?? createSend(url, token, closing.signal);
  const cache = createValueCache(send, maxCopies, closing.signal);
  // A session follows the changes by itself.
  let isFollowing = usesSession;
  const justChecked = new Set<CachedLayer>();

  function cachedLayerOf(layer: CachedLayer["layer"]): CachedLayer {
    if (closing.signal.aborted) throw clientError("client_closed");
    if (!isFollowing) followStream(connectWith(send), cache.onChange, closing.signal);
    isFollowing = true;
    const cached = cache.cachedLayerOf(layer);
    // Somebody else may have signed in since the last read. Reads that begin together share one check.
    if (session && !justChecked.has(cached)) {
      session.askAgain();
      cached.needsRead = true;
      justChecked.add(cached);
      queueMicrotask(() => justChecked.delete(cached));
    }
    return cached;
  }

  let hasWarned = false;
  /** Such a write can't be refused, because released programs may mean it. */
  function warnOfMissingOwner(key: string) {
    if (hasWarned) return;
    hasWarned = true;
    console.warn(
      `Dialboard: "owner" is undefined, so the write to ${key} is for everybody. If you mean that, give "shared: true".`,
    );
  }

  async function write(registry: string, change: Change, options: AnyWriteOptions | undefined) {
    checkWriteOptions(options, registry, usesSession);
    const layer: LayerAddress = { registry, owner: options?.owner };
    const lacksOwner = options !== undefined && "owner" in options && layer.owner === undefined;
    const isOwn = usesSession && registry === PREFERENCES;
    if (lacksOwner && !isOwn) warnOfMissingOwner(change.key);
    const request = {
      method: "PATCH",
      headers: { "content-type": "application/json" },
      body: JSON.stringify({ changes: [change], reason: options?.reason }),
    };
    const reply = await send(valuesPath(layer), request, { isShared: options?.shared === true });
    await reply.arrayBuffer();
    cache.markUnusable(layer);
  }

  return {
    async get<Stored>(setting: SettingName<Stored>, options?: ClientReadOptions) {
      const { layer, key } = locate(setting, options);
      const value = valueIn(await cache.load(cachedLayerOf(layer)), key);
      if (value instanceof DialboardError) throw value;
      return value as Stored;
    },

    async getAll(registry, options) {
      checkKeys(options, ["owner"]);
      const { values, error } = await cache.load(
        cachedLayerOf({ registry, owner: options?.owner }),
      );
      if (!values) throw error;
      const readable = Object.entries(values).filter(([, resolved]) => hasValue(resolved));
      return Object.fromEntries(
        readable.map(([key, { value = null }]) => [key, structuredClone(value)]),
      );
    },

    async set(setting: SettingName<unknown>, value: unknown, options?: AnyWriteOptions) {
      const { registry, key } = parseName(setting);
      if (!isJson(value)) throw await notJson(key, value);
      await write(registry, { key, value }, options);
    },

    async reset(setting: SettingName<unknown>, options?: AnyWriteOptions) {
      const { registry, key } = parseName(setting);
      await write(registry, { key, reset: true }, options);
    },

    watch<Stored>(
      setting: SettingName<Stored>,
      listener: (state: SettingState<Stored>) => void,
      options?: ClientReadOptions,
    ) {
      const { layer, key } = locate(setting, options);
      const cached = cachedLayerOf(layer);
      let lastState: string | undefined;
      function notify() {
        const found = valueIn(cached, key);
        const value = found instanceof DialboardError ? undefined : (found as Stored);
        const error = found instanceof DialboardError ? found : cached.error;
        const state = JSON.stringify({ value, error: error?.message });
        if (state === lastState || !cached.watchers.has(notify) || closing.signal.aborted) return;
        lastState = state;
        try {
          listener({ value, error });
        } catch (thrown) {
          console.error(`A listener for ${key} failed:`, thrown);
        }
      }
      cached.watchers.add(notify);
      cache.load(cached).then(notify);
      return () => void cached.watchers.delete(notify);
    },

    close: () => closing.abort(),
  };
}
