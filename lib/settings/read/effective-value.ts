import { andThen, type MaybeAsync, orElse } from "../../async/maybe-async.ts";
import { clientError } from "../../errors/client-errors.ts";
import type { ValueIssue } from "../../errors/issues.ts";
import { describeIssues } from "../../errors/issues.ts";
import { messageOf } from "../../errors/thrown.ts";
import type { Json } from "../../json/json.ts";
import type { Layer } from "../../protocol/replies.ts";
import type { StoredLayers, StoredValue } from "../../store/rows/value-rows.ts";
import type { Entry } from "../compile-entry.ts";
import { parseStored } from "./parse-stored.ts";

const NEVER_SET: StoredValue = { value: undefined, version: 0 };

/** The value that applies to one entry, for one owner or for the shared layer. */
export interface EffectiveValue {
  value: Json;
  source: Layer;
  decoded: unknown;
  problem: string | undefined;
  /** No usable value: a secret can't be decrypted, validation threw, or the default failed. */
  failed?: true;
}

/** One entry with its stored layers: the shared layer, and the owner's if there is an owner. */
export interface LoadedEntry {
  entry: Entry;
  owner: string | undefined;
  layers: StoredLayers;
}

export function addressedLayer(owner: string | undefined): keyof StoredLayers {
  return owner === undefined ? "shared" : "owner";
}

export function storedIn({ entry, owner, layers }: LoadedEntry): StoredValue {
  return layers[addressedLayer(owner)].get(entry.key) ?? NEVER_SET;
}

export function sharedVersion(loaded: LoadedEntry): number {
  return storedIn({ ...loaded, owner: undefined }).version;
}

/** The reason, which may be empty, if the entry is locked to its shared value. */
export function lockOf({ entry, layers }: LoadedEntry): string | undefined {
  return layers.shared.get(entry.key)?.lock;
}

/** A value that was stored as a secret stays secret, even if the entry is no longer declared so. */
export function isSecret({ entry, layers }: LoadedEntry): boolean {
  return (
    entry.secret || [layers.shared, layers.owner].some((layer) => layer.get(entry.key)?.sealed)
  );
}

/** Hides the details for a secret, because an issue's path and message may quote the value. */
export function describeInvalid(issues: readonly ValueIssue[], secret: boolean): string {
  return secret ? "It is a secret, so the details are not shown." : describeIssues(issues);
}

const ALL_LAYERS = ["owner", "shared"] as const;
const SHARED_ONLY = ["shared"] as const;

/**
 * The value of the first layer in `candidates` that is set and valid, or else the default. It is
 * synchronous unless the entry has async code.
 */
export function effectiveValue(
  loaded: LoadedEntry,
  candidates: readonly (keyof StoredLayers)[] = lockOf(loaded) === undefined
    ? ALL_LAYERS
    : SHARED_ONLY,
  problem?: string,
): MaybeAsync<EffectiveValue> {
  const { entry, owner, layers } = loaded;
  for (const source of candidates) {
    const stored = layers[source].get(entry.key) ?? NEVER_SET;
    const { value, unreadable } = stored;
    if (value === undefined) continue;
    if (unreadable) return { value, source, decoded: null, problem: unreadable, failed: true };
    return andThen(parseStored(entry, value, stored), (result): MaybeAsync<EffectiveValue> => {
      const { migrated = value } = result;
      if (!result.issues) return { value: migrated, source, decoded: result.decoded, problem };
      const reason = describeInvalid(result.issues, isSecret(loaded));
      if (result.thrown) {
        const unchecked = `The stored value could not be checked. ${reason}`;
        return { value, source, decoded: null, problem: unchecked, failed: true };
      }
      const which = source === addressedLayer(owner) ? "stored" : source;
      const rest = candidates.slice(candidates.indexOf(source) + 1);
      return effectiveValue(
        loaded,
        rest,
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

/** Whether the same stored rows will always give this value, so that it can be cached. */
export function isCacheable({ schema, fixedDefault }: Entry, { source, problem }: EffectiveValue) {
  return schema.isPure && !problem && (source !== "default" || fixedDefault !== undefined);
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
  return effectiveValue(loaded, loaded.owner === undefined ? [] : ["shared"]);
}
