import { createHash } from "node:crypto";
import type { Entry } from "../../catalog/compile/compile-entry.ts";
import { andThen, type MaybeAsync, orElse } from "../../shared/async/maybe-async.ts";
import { clientError } from "../../shared/errors/client-errors.ts";
import type { ValueIssue } from "../../shared/errors/issues.ts";
import { describeIssues } from "../../shared/errors/issues.ts";
import { messageOf } from "../../shared/errors/thrown.ts";
import type { Json } from "../../shared/json/json.ts";
import { kindOf } from "../../shared/protocol/layers.ts";
import type { ValueSource } from "../../shared/protocol/replies.ts";
import type { StoredLayer, StoredLayers, StoredValue } from "../../store/rows/value-rows.ts";
import { parseStored } from "./parse-stored.ts";

const NEVER_SET: StoredValue = { value: undefined, version: 0 };

/** The value that applies to one entry, in one layer. */
export interface EffectiveValue {
  value: Json;
  source: ValueSource;
  /** The group that it comes from. */
  group?: string | undefined;
  decoded: unknown;
  problem: string | undefined;
  /** No usable value: a secret can't be decrypted, validation threw, or the default failed. */
  failed?: true;
}

/** One entry with the layer that is addressed, and those that it inherits from. */
export interface LoadedEntry {
  entry: Entry;
  /** For the entry's own code. A group's layer has no owner. */
  owner: string | undefined;
  layers: StoredLayers;
}

const valueIn = (layer: StoredLayer | undefined, { key }: Entry) =>
  layer?.values.get(key) ?? NEVER_SET;

/** What the addressed layer holds. */
export function storedIn({ entry, layers }: LoadedEntry): StoredValue {
  return valueIn(layers.at(-1), entry);
}

/**
 * A number that changes whenever what the addressed layer inherits may have. It is the shared
 * layer's version, unless a group has ever had the entry.
 */
export function sharedVersion({ entry, layers }: LoadedEntry): number {
  const { version } = valueIn(layers[0], entry);
  const groups = layers.slice(1, -1).filter(({ values }) => values.has(entry.key));
  if (groups.length === 0) return version;
  const versions = [
    version,
    ...groups.map((layer) => [layer.group, valueIn(layer, entry).version]),
  ];
  return createHash("sha256").update(JSON.stringify(versions)).digest().readUIntBE(0, 6);
}

/** The place of the outermost layer with a lock, or -1. */
function lockedAt({ entry, layers }: LoadedEntry): number {
  return layers.findIndex((layer) => valueIn(layer, entry).lock !== undefined);
}

/** The reason, which may be empty, if the entry is locked in this layer or in one above it. */
export function lockOf(loaded: LoadedEntry): string | undefined {
  return valueIn(loaded.layers[lockedAt(loaded)], loaded.entry).lock;
}

export function isLockedAbove(loaded: LoadedEntry): boolean {
  const place = lockedAt(loaded);
  return place >= 0 && place < loaded.layers.length - 1;
}

/** A value that was stored as a secret stays secret, even if the entry is no longer declared so. */
export function isSecret({ entry, layers }: LoadedEntry): boolean {
  return entry.secret || layers.some((layer) => valueIn(layer, entry).sealed);
}

/** Hides the details for a secret, because an issue's path and message may quote the value. */
export function describeInvalid(issues: readonly ValueIssue[], secret: boolean): string {
  return secret ? "It is a secret, so the details are not shown." : describeIssues(issues);
}

/** The nearest value that is set and valid, from the outermost lock outwards if there is one. */
export function effectiveValue(loaded: LoadedEntry): MaybeAsync<EffectiveValue> {
  return valueFrom(loaded, lockedAt(loaded) + 1 || loaded.layers.length);
}

/**
 * The nearest valid value among the first `count` layers, whatever the locks, or else the default.
 * It is synchronous unless the entry has async code.
 */
export function valueFrom(
  loaded: LoadedEntry,
  count: number,
  problem?: string,
): MaybeAsync<EffectiveValue> {
  const { entry, layers } = loaded;
  for (let place = count - 1; place >= 0; place--) {
    const layer = layers[place];
    const stored = valueIn(layer, entry);
    const { value, unreadable } = stored;
    if (!layer || value === undefined) continue;
    const source = kindOf(layer);
    const { group } = layer;
    if (unreadable)
      return { value, source, group, decoded: null, problem: unreadable, failed: true };
    return andThen(parseStored(entry, value, stored), (result): MaybeAsync<EffectiveValue> => {
      const { migrated = value } = result;
      if (!result.issues)
        return { value: migrated, source, group, decoded: result.decoded, problem };
      const reason = describeInvalid(result.issues, isSecret(loaded));
      if (result.thrown) {
        const unchecked = `The stored value could not be checked. ${reason}`;
        return { value, source, group, decoded: null, problem: unchecked, failed: true };
      }
      const which = place === layers.length - 1 ? "stored" : source;
      return valueFrom(
        loaded,
        place,
        problem ?? `The ${which} value is no longer valid. ${reason}`,
      );
    });
  }
  return defaultValue(loaded, problem);
}

function defaultValue({ entry, owner }: LoadedEntry, problem: string | undefined) {
  return orElse<EffectiveValue>(
    () =>
      andThen(entry.defaultFor(owner), ({ value, decoded }) => ({
        value,
        source: "default",
        decoded,
        problem,
      })),
    (error) => ({
      value: entry.fixedDefault ?? null,
      source: "default",
      decoded: null,
      problem: [problem, messageOf(error)].filter(Boolean).join(". "),
      failed: true,
    }),
  );
}

/** Whether the same stored rows will give this value for as long as the schema accepts it. */
export function isFixed({ fixedDefault }: Entry, { source, problem }: EffectiveValue): boolean {
  return !problem && (source !== "default" || fixedDefault !== undefined);
}

/** Whether the same stored rows will always give this value, so that it can be cached. */
export function isCacheable(entry: Entry, effective: EffectiveValue): boolean {
  return entry.schema.isPure && isFixed(entry, effective);
}

/** Throws if the read failed, so that its placeholder value is never used. */
export function requireUsable(
  { entry }: { entry: Entry },
  effective: EffectiveValue,
): EffectiveValue {
  if (effective.failed)
    throw clientError("value_unreadable", { key: entry.key, reason: effective.problem });
  return effective;
}

/** The value that would apply if the addressed layer were unset. */
export function inheritedValue(loaded: LoadedEntry): MaybeAsync<EffectiveValue> {
  return valueFrom(loaded, isLockedAbove(loaded) ? lockedAt(loaded) + 1 : loaded.layers.length - 1);
}
