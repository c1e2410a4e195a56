import type { Problem } from "../protocol/replies.ts";
import { fileProblems } from "../registry/discovery/discover.ts";
import type { Entry } from "../settings/compile-entry.ts";
import type { CompiledRegistry, Definitions } from "../settings/compile-registries.ts";
import type { Audience } from "../settings/find-entries.ts";
import { isVisible } from "../settings/find-entries.ts";
import type { Project } from "../settings/project.ts";
import { describeInvalid } from "../settings/read/effective-value.ts";
import { listKeysInUse } from "../store/rows/value-counts.ts";
import type { StoredValue } from "../store/rows/value-rows.ts";
import { count } from "../text/format-text.ts";

export type Fault = { kind: "orphan" } | { kind: "value" | "unreadable"; reason: string };

/** Some layers of one entry that have the same kind of fault. */
export interface Finding {
  registry: string;
  key: string;
  /** The first of them. */
  owner: string | undefined;
  fault: Fault;
  layers: number;
}

/** What is wrong with a stored value. One that is only "unreadable" may well be good. */
export async function faultOf(
  entry: Entry | undefined,
  { value, unreadable, sealed }: Omit<StoredValue, "version">,
): Promise<Fault | undefined> {
  if (value === undefined) return undefined;
  if (!entry) return { kind: "orphan" };
  if (unreadable) return { kind: "unreadable", reason: unreadable };
  const result = await entry.schema.parse(value);
  return (
    result.issues && {
      kind: result.thrown ? "unreadable" : "value",
      reason: describeInvalid(result.issues, entry.secret || sealed !== undefined),
    }
  );
}

/** Undefined for an orphan, which an owner's value also is once its registry has no owners. */
export function entryOfLayer(
  registry: CompiledRegistry | undefined,
  { key, owner }: { key: string; owner: string | undefined },
) {
  return owner && registry?.owner === undefined ? undefined : registry?.entries.get(key);
}

/** One problem for each entry and kind of fault, however many of its layers have it. */
export function storedProblems(
  definitions: Definitions,
  results: ReadonlyMap<string, { findings: Finding[] }>,
  audience: Audience,
): Problem[] {
  const found = new Map<string, Finding>();
  for (const finding of [...results.values()].flatMap(({ findings }) => findings)) {
    const { key, fault, layers } = finding;
    const registry = definitions.registries.get(finding.registry);
    const declared = registry?.entries.get(key) ?? registry?.renamed.get(key);
    if (registry?.broken.has(key) || (declared && !isVisible(declared, audience))) continue;
    const id = `${finding.registry}/${key}/${fault.kind}`;
    const known = found.get(id);
    found.set(id, known ? { ...known, layers: known.layers + layers } : finding);
  }
  const doubt =
    fileProblems(definitions.catalog).length > 0 ? ", unless a file that failed to load does" : "";
  return [...found]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([, { registry, key, owner, fault, layers }]) => {
      const amount = count(layers, "stored value");
      if (fault.kind === "orphan") {
        const why = definitions.registries.get(registry)?.entries.has(key)
          ? "This registry no longer has owners"
          : `No definition has this key${doubt}`;
        return {
          kind: "orphan",
          registry,
          key,
          message: `${why}. Its ${amount} will be kept until purged.`,
        };
      }
      const what =
        fault.kind === "value" ? `no longer ${layers === 1 ? "fits" : "fit"}` : "can't be read";
      return {
        kind: fault.kind,
        registry,
        key,
        owner,
        message: `${amount} ${what}. ${fault.reason}`,
      };
    });
}

/** The stored keys that have no entry, where a definition that failed to load may be the reason. */
export async function unloadedKeys({ db, definitions }: Project, owner?: string) {
  const { registries, catalog } = definitions();
  const aFileFailed = fileProblems(catalog).length > 0;
  if (!aFileFailed && [...registries.values()].every(({ broken }) => broken.size === 0)) return [];
  return (await listKeysInUse(db, owner)).filter(({ registry: name, key }) => {
    const registry = registries.get(name);
    return registry?.broken.has(key) || (aFileFailed && !registry?.entries.has(key));
  });
}
