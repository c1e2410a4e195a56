import { andThen, type MaybeAsync } from "../../shared/async/maybe-async.ts";
import { propertyOf } from "../../shared/json/property.ts";
import type { Settings } from "./settings-types.ts";

const RETRY_MS = 1000;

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

  function subscribe(...args: unknown[]): () => void {
    let isActive = true;
    let unsubscribe = () => {};
    function attach(settings: Settings) {
      if (isActive) unsubscribe = Reflect.apply(settings.subscribe, settings, args);
    }
    function retry(error: unknown) {
      if (!isActive || propertyOf(error, "messageCode") === "settings_closed") return;
      console.error("Dialboard could not subscribe, and will try again:", error);
      setTimeout(open, RETRY_MS).unref();
    }
    function open(opening = current()) {
      Promise.resolve(opening)
        .then(attach, retry)
        .catch((error) => console.error("Dialboard could not subscribe:", error));
    }
    const settings = current();
    if (settings instanceof Promise) open(settings);
    else attach(settings);
    return () => {
      isActive = false;
      unsubscribe();
    };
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
    set: forward("set"),
    reset: forward("reset"),
    change: forward("change"),
    getGroups: forward("getGroups"),
    getGroupOf: forward("getGroupOf"),
    changeGroups: forward("changeGroups"),
    readFile: forward("readFile"),
    subscribe,
    close,
  };
}
