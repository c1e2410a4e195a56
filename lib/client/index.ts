import { DialboardError } from "../errors/dialboard-error.ts";
import { checkKeys } from "../input/check-keys.ts";
import { isJson, type Json, own, whyNotJson } from "../json/json.ts";
import type { Setting } from "../protocol/setting-handle.ts";
import { type Change, hasValue } from "../protocol/values.ts";
import { createSend, followStream } from "./connection.ts";
import { type Copy, createMirror, valuesPath } from "./value-cache.ts";

export { DialboardError };

export interface ClientOptions {
  /** Dialboard's address, such as `https://settings.example.com`. */
  url: string;
  token: string;
  /** How many registries, each for one owner or for everybody, to keep copies of. By default 1,000. */
  maxCopies?: number;
}

/** A definition's handle, or `registry:key` where the definitions can't be imported. */
export type SettingName<Stored = Json> = Setting<unknown, Stored> | `${string}:${string}`;

interface Addressed {
  owner?: string | undefined;
}

/** What a watcher is told. While the server is away, it has both an error and the last known value. */
export interface SettingState<Stored> {
  value: Stored | undefined;
  error: DialboardError | undefined;
}

/** Settings over HTTP, in their stored JSON form. */
export interface Client {
  /** The first read of a registry, for each owner, asks the server. Later ones answer from a live copy. */
  get<Stored = Json>(setting: SettingName<Stored>, options?: Addressed): Promise<Stored>;
  /** A registry's values by key, without those that can't be read. */
  getAll(registry: string, options?: Addressed): Promise<Record<string, Json>>;
  set<Stored = Json>(
    setting: SettingName<Stored>,
    value: NoInfer<Stored>,
    options?: Addressed & { reason?: string },
  ): Promise<void>;
  reset(setting: SettingName<unknown>, options?: Addressed & { reason?: string }): Promise<void>;
  /** Calls the listener with the first state, and whenever it differs. Returns its own undo. */
  watch<Stored = Json>(
    setting: SettingName<Stored>,
    listener: (state: SettingState<Stored>) => void,
    options?: Addressed,
  ): () => void;
  /** Ends the event stream, which would otherwise keep a process alive. */
  close(): void;
}

function locate(setting: SettingName<unknown>, options: Addressed | undefined, known = ["owner"]) {
  checkKeys(options, known);
  const owner = options?.owner;
  if (typeof setting !== "string")
    return { scope: { registry: setting.registry, owner }, key: setting.key };
  const [, registry, key] = /^([^:]+):(.+)$/.exec(setting) ?? [];
  if (registry && key) return { scope: { registry, owner }, key };
  throw new DialboardError("malformed", `Name a setting as "registry:key", not "${setting}".`);
}

function valueIn({ values, renamed, error, scope }: Copy, key: string): Json | DialboardError {
  if (!values && error) return error;
  const resolved = own(values, own(renamed, key) ?? key);
  if (!resolved)
    return new DialboardError(
      "not_found",
      `There is no entry "${key}" in the registry "${scope.registry}".`,
    );
  if (hasValue(resolved)) return structuredClone(resolved.value ?? null);
  return resolved.problem
    ? new DialboardError("unavailable", `${key}: ${resolved.problem}`)
    : new DialboardError("forbidden", `"${key}" is a secret, and this token may not read secrets.`);
}

/** Connects on first use. The server has checked each value against the schema that types its handle. */
export function createClient({ url, token, maxCopies = 1000 }: ClientOptions): Client {
  if (!/^https?:\/\//.test(url) || !/^\S+$/.test(token ?? ""))
    throw new DialboardError(
      "bad_configuration",
      "A client needs an http or https url, and a token.",
    );
  const closing = new AbortController();
  const send = createSend(url, token, closing.signal);
  const mirror = createMirror(send, maxCopies, closing.signal);
  let isFollowing = false;

  function copyOf(scope: Copy["scope"]): Copy {
    if (closing.signal.aborted) throw new DialboardError("unavailable", "This client is closed.");
    if (!isFollowing) followStream(send, mirror.hear, closing.signal);
    isFollowing = true;
    return mirror.copyOf(scope);
  }

  async function write(
    { scope }: ReturnType<typeof locate>,
    change: Change,
    reason: string | undefined,
  ) {
    const body = JSON.stringify({ changes: [change], reason });
    const reply = await send(valuesPath(scope), {
      method: "PATCH",
      headers: { "content-type": "application/json" },
      body,
    });
    await reply.arrayBuffer();
    mirror.noteWrite(scope);
  }

  return {
    async get<Stored>(setting: SettingName<Stored>, options?: Addressed) {
      const { scope, key } = locate(setting, options);
      const value = valueIn(await mirror.load(copyOf(scope)), key);
      if (value instanceof DialboardError) throw value;
      return value as Stored;
    },

    async getAll(registry, options) {
      checkKeys(options, ["owner"]);
      const { values, error } = await mirror.load(copyOf({ registry, owner: options?.owner }));
      if (!values) throw error;
      const readable = Object.entries(values).filter(([, resolved]) => hasValue(resolved));
      return Object.fromEntries(
        readable.map(([key, { value = null }]) => [key, structuredClone(value)]),
      );
    },

    async set(setting, value, options) {
      const place = locate(setting, options, ["owner", "reason"]);
      if (!isJson(value)) throw new DialboardError("invalid", `${place.key}: ${whyNotJson(value)}`);
      await write(place, { key: place.key, value }, options?.reason);
    },

    async reset(setting, options) {
      const place = locate(setting, options, ["owner", "reason"]);
      await write(place, { key: place.key, reset: true }, options?.reason);
    },

    watch<Stored>(
      setting: SettingName<Stored>,
      listener: (state: SettingState<Stored>) => void,
      options?: Addressed,
    ) {
      const { scope, key } = locate(setting, options);
      const copy = copyOf(scope);
      let told: string | undefined;
      function tell() {
        const found = valueIn(copy, key);
        const [value, error] =
          found instanceof DialboardError ? [undefined, found] : [found as Stored, copy.error];
        const state = JSON.stringify({ value, error: error?.message });
        if (state === told || !copy.watchers.has(tell) || closing.signal.aborted) return;
        told = state;
        try {
          listener({ value, error });
        } catch (thrown) {
          console.error(`A listener for ${key} failed:`, thrown);
        }
      }
      copy.watchers.add(tell);
      mirror.load(copy).then(tell);
      return () => void copy.watchers.delete(tell);
    },

    close: () => closing.abort(),
  };
}
