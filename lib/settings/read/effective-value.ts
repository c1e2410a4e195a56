import { DialboardError } from "../../errors/dialboard-error.ts";
import type { ValueIssue } from "../../errors/issues.ts";
import { describeIssues } from "../../errors/issues.ts";
import { messageOf } from "../../errors/thrown.ts";
import type { Json } from "../../json/json.ts";
import type { Layer } from "../../protocol/values.ts";
import type { Stored, StoredLayers } from "../../store/rows/value-rows.ts";
import type { Entry } from "../compile-entry.ts";

const NEVER_SET: Stored = { value: undefined, version: 0 };

/** One entry as one owner, or everybody, sees it. */
export interface Reading {
  value: Json;
  source: Layer;
  decoded: unknown;
  problem: string | undefined;
  /** There is nothing to decode: a secret can't be opened, a check can't run, or the default failed. */
  failed?: true;
}

/** One entry, and the stored layers that an owner, or everybody, sees. */
export interface View {
  entry: Entry;
  owner: string | undefined;
  layers: StoredLayers;
}

export function addressedLayer(owner: string | undefined): keyof StoredLayers {
  return owner === undefined ? "shared" : "owner";
}

export function storedIn({ entry, owner, layers }: View): Stored {
  return layers[addressedLayer(owner)].get(entry.key) ?? NEVER_SET;
}

export function sharedVersion(view: View): number {
  return storedIn({ ...view, owner: undefined }).version;
}

/** The reason, which may be empty, if the entry is locked to its shared value. */
export function lockOf({ entry, layers }: View): string | undefined {
  return layers.shared.get(entry.key)?.lock;
}

/** What was stored as a secret stays one, even if the code stops saying so. */
export function isSecret({ entry, layers }: View): boolean {
  return (
    entry.secret || [layers.shared, layers.owner].some((layer) => layer.get(entry.key)?.sealed)
  );
}

/** An issue's path and message may quote the value. */
export function describeMisfit(issues: readonly ValueIssue[], secret: boolean): string {
  return secret ? "It is a secret, so the details are not shown." : describeIssues(issues);
}

/** The value of the highest of `candidates` that is set and still fits, or else the default. */
export async function read(
  view: View,
  candidates: readonly (keyof StoredLayers)[] = lockOf(view) === undefined
    ? ["owner", "shared"]
    : ["shared"],
): Promise<Reading> {
  const { entry, owner, layers } = view;
  let problem: string | undefined;
  for (const source of candidates) {
    const { value, unreadable } = layers[source].get(entry.key) ?? NEVER_SET;
    if (value === undefined) continue;
    if (unreadable) return { value, source, decoded: null, problem: unreadable, failed: true };
    const verdict = await entry.schema.parse(value);
    if (!verdict.issues) return { value, source, decoded: verdict.decoded, problem };
    const reason = describeMisfit(verdict.issues, isSecret(view));
    if (verdict.thrown) {
      const unchecked = `The stored value could not be checked. ${reason}`;
      return { value, source, decoded: null, problem: unchecked, failed: true };
    }
    const which = source === addressedLayer(owner) ? "stored" : source;
    problem ??= `The ${which} value no longer fits. ${reason}`;
  }
  try {
    return { ...(await entry.defaultFor(owner)), source: "default", problem };
  } catch (error) {
    return {
      value: entry.fixedDefault ?? null,
      decoded: null,
      source: "default",
      problem: [problem, messageOf(error)].filter(Boolean).join(". "),
      failed: true,
    };
  }
}

/** A failed read is an error, and never a value to build on. */
export function requireUsable({ entry }: View, reading: Reading): Reading {
  if (reading.failed) throw new DialboardError("unavailable", `${entry.key}: ${reading.problem}`);
  return reading;
}

/** What the scope would see if the addressed layer were unset. */
export function readInherited(view: View): Promise<Reading> {
  return read(view, view.owner === undefined ? [] : ["shared"]);
}
