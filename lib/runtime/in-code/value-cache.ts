import {
  type EffectiveValue,
  effectiveValue,
  isCacheable,
  type LoadedEntry,
} from "../../settings/read/effective-value.ts";
import { andThen } from "../../shared/async/maybe-async.ts";
import type { Setting } from "../../shared/protocol/setting-handle.ts";
import type { Opener } from "../project/opener.ts";
import { valueForCode } from "./decode-entries.ts";
import type { LayerSource } from "./layer-source.ts";

const MAX_CACHED_VALUES = 50_000;

interface CachedValue {
  loaded: LoadedEntry;
  /** Undefined if the entry runs the project's code, and so must be read every time. */
  constant: EffectiveValue | undefined;
  /** A resolved promise to reuse, if the value is constant and a primitive, which needs no copy. */
  resolved: Promise<unknown> | undefined;
}

const isPrimitive = (value: unknown) =>
  value === null || (typeof value !== "object" && typeof value !== "function");

async function readAgain({ loaded, constant }: CachedValue): Promise<unknown> {
  return andThen(constant ?? effectiveValue(loaded), (effective) =>
    valueForCode(loaded.entry, effective),
  );
}

/** For `get`: the values that were decoded from layers which the layer cache still holds. */
export function createValueCache({ revision }: Opener, source: LayerSource) {
  const empty = () => ({
    evictions: source.evictions,
    revision: revision(),
    count: 0,
    values: new WeakMap<Setting, Map<unknown, CachedValue>>(),
  });
  let cached = empty();
  const isValid = () => cached.evictions === source.evictions && cached.revision === revision();

  return {
    get(setting: Setting, owner: unknown): Promise<unknown> | undefined {
      const found = isValid() ? cached.values.get(setting)?.get(owner) : undefined;
      if (!found || !source.isRecent()) return undefined;
      return found.resolved ?? readAgain(found);
    },

    set(setting: Setting, loaded: LoadedEntry, effective: EffectiveValue): void {
      if (!isValid() || cached.count > MAX_CACHED_VALUES) cached = empty();
      else cached.count++;
      const constant = isCacheable(loaded.entry, effective) ? effective : undefined;
      const { decoded } = effective;
      const resolved = constant && isPrimitive(decoded) ? Promise.resolve(decoded) : undefined;
      const byOwner = cached.values.get(setting) ?? new Map();
      byOwner.set(loaded.owner, { loaded, constant, resolved });
      cached.values.set(setting, byOwner);
    },
  };
}
