import type { Entry } from "../../catalog/compile/compile-entry.ts";
import type { CompiledRegistry, Definitions } from "../../catalog/compile/compile-registries.ts";
import type { RegistryLayer } from "../../shared/protocol/layers.ts";
import type { Problem } from "../../shared/protocol/replies.ts";
import type { LayerHolder } from "../../shared/protocol/values.ts";
import { isShared } from "../../shared/protocol/values.ts";
import { count } from "../../shared/text/format-text.ts";
import { listKeysInUse } from "../../store/rows/value-counts.ts";
import type { StoredValue } from "../../store/rows/value-rows.ts";
import type { Project } from "../project.ts";
import { describeInvalid } from "../read/effective-value.ts";
import { parseStored } from "../read/parse-stored.ts";

export type Fault = { kind: "orphan" } | { kind: "value" | "unreadable"; reason: string };

/** The layers of one entry that have the same kind of problem. It names the first of them. */
export interface Finding extends LayerHolder {
  registry: string;
  key: string;
  fault: Fault;
  layers: number;
}

/** What is wrong with a stored value, if anything. An "unreadable" value may still be valid. */
export async function checkStoredValue(
  entry: Entry | undefined,
  stored: Omit<StoredValue, "version">,
): Promise<Fault | undefined> {
  const { value, unreadable, sealed } = stored;
  if (value === undefined) return undefined;
  if (!entry) return { kind: "orphan" };
  if (unreadable) return { kind: "unreadable", reason: unreadable };
  const result = await parseStored(entry, value, stored);
  return (
    result.issues && {
      kind: result.thrown ? "unreadable" : "value",
      reason: describeInvalid(result.issues, entry.secret || sealed !== undefined),
    }
  );
}

/**
 * Undefined for an orphan. An owner's value is also an orphan if its registry has no owners now.
 */
export function entryOfLayer(
  registry: CompiledRegistry | undefined,
  layer: RegistryLayer,
  key: string,
) {
  return !isShared(layer) && registry?.owner === undefined ? undefined : registry?.entries.get(key);
}

/** Reports each kind of problem once per entry, however many of the entry's layers have it. */
export function storedProblems(definitions: Definitions, findings: readonly Finding[]): Problem[] {
  const found = findings.filter(
    ({ registry, key }) => !definitions.registries.get(registry)?.broken.has(key),
  );
  const idOf = ({ registry, key, fault }: Finding) => `${registry}/${key}/${fault.kind}`;
  const caveat = definitions.catalog.hasFailedFile()
    ? ". It may be in a file that failed to load"
    : "";
  return found
    .sort((a, b) => (idOf(a) < idOf(b) ? -1 : 1))
    .map(({ registry, key, owner, group, fault, layers }) => {
      const amount = count(layers, "stored value");
      if (fault.kind === "orphan") {
        const why = definitions.registries.get(registry)?.entries.has(key)
          ? "This registry no longer has owners"
          : `No definition has this key${caveat}`;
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
        group,
        message: `${amount} ${what}. ${fault.reason}`,
      };
    });
}

/** The stored keys that have no entry, possibly because a definition failed to load. */
export async function unloadedKeys({ db, definitions }: Project, owner?: string) {
  const { registries, catalog } = definitions();
  const aFileFailed = catalog.hasFailedFile();
  if (!aFileFailed && [...registries.values()].every(({ broken }) => broken.size === 0)) return [];
  return (await listKeysInUse(db, owner)).filter(({ registry: name, key }) => {
    const registry = registries.get(name);
    return registry?.broken.has(key) || (aFileFailed && !registry?.entries.has(key));
  });
}
