import { andThen, type MaybeAsync } from "../../shared/async/maybe-async.ts";
import type { DatabaseStatus, Settings } from "./settings-types.ts";
import { subscribeWhenOpen } from "./subscribe-when-open.ts";

/** `Settings` that ask for the real ones at each use. `current` reports a failure by rejecting. */
export function lazySettings(
  current: () => MaybeAsync<Settings>,
  close: Settings["close"],
): Settings {
  function forward<Name extends keyof Settings>(name: Name) {
    const call = (...args: unknown[]) =>
      andThen(current(), (settings) => Reflect.apply(settings[name], settings, args));
    // It passes on whatever it gets, and so has each of the method's overloads.
    return call as Settings[Name];
  }

  function status(): DatabaseStatus {
    const settings = current();
    if (!(settings instanceof Promise)) return settings.status();
    // Asking is what makes them contact the database.
    settings.then((opened) => opened.status()).catch(() => {});
    return { reachable: false };
  }

  return {
    // Written out, because a cached read takes less time than `forward` does.
    get(setting, options) {
      const settings = current();
      return settings instanceof Promise
        ? settings.then((opened) => opened.get(setting, options))
        : settings.get(setting, options);
    },
    getAll: forward("getAll"),
    getForOwners: forward("getForOwners"),
    snapshot: forward("snapshot"),
    live: forward("live"),
    status,
    set: forward("set"),
    reset: forward("reset"),
    change: forward("change"),
    getGroups: forward("getGroups"),
    getGroupOf: forward("getGroupOf"),
    changeGroups: forward("changeGroups"),
    readFile: forward("readFile"),
    subscribe: (...args: unknown[]) =>
      subscribeWhenOpen(current, (settings) => Reflect.apply(settings.subscribe, settings, args)),
    close,
  };
}
