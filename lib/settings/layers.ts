import { DialboardError, describeIssues, messageOf } from "../model/error.ts";
import type { Json } from "../model/json.ts";
import type { Layer, Resolved, ResolvedDetail } from "../model/values.ts";
import type { Stored, StoredLayers } from "../store/values.ts";
import type { Entry } from "./entry.ts";

const NEVER_SET: Stored = { value: undefined, version: 0 };

/** One entry as one owner, or everybody, sees it. */
export interface Reading {
  value: Json;
  source: Layer;
  decoded: unknown;
  problem: string | undefined;
  /** There is nothing to decode: the check of a stored value failed, or the default did. */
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

/** The value of the highest of `candidates` that is set and still fits, or else the default. */
export async function read(
  { entry, owner, layers }: View,
  candidates: readonly (keyof StoredLayers)[] = ["owner", "shared"],
): Promise<Reading> {
  let problem: string | undefined;
  for (const source of candidates) {
    const value = layers[source].get(entry.key)?.value;
    if (value === undefined) continue;
    const verdict = await entry.schema.parse(value);
    if (!verdict.issues) return { value, source, decoded: verdict.decoded, problem };
    if (verdict.thrown) {
      const unchecked = `The stored value could not be checked. ${describeIssues(verdict.issues)}`;
      return { value, source, decoded: null, problem: unchecked, failed: true };
    }
    const which = source === addressedLayer(owner) ? "stored" : source;
    problem ??= `The ${which} value no longer fits. ${describeIssues(verdict.issues)}`;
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

export async function resolve(view: View): Promise<Resolved> {
  const { value, source, problem } = await read(view);
  return { value, source, version: storedIn(view).version, ...(problem && { problem }) };
}

export async function resolveDetail(view: View): Promise<ResolvedDetail> {
  const inherited = await readInherited(view);
  const { value, source } = inherited;
  return {
    ...(await resolve(view)),
    stored: storedIn(view).value,
    inherited: { value, source },
    sharedVersion: view.owner === undefined ? undefined : sharedVersion(view),
    default: (source === "default" ? inherited : await read(view, [])).value,
  };
}
