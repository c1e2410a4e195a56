import { DialboardError } from "../model/error.ts";
import type { Change } from "../model/values.ts";
import { fileProblems } from "../registry/discover.ts";
import { findEntry, type Registry } from "../settings/definitions.ts";
import { compileEntry } from "../settings/entry.ts";
import { entryStoredAs } from "../settings/forwarding.ts";
import type { Part } from "../settings/plan.ts";
import type { Project } from "../settings/project.ts";
import { decodeValue, scanValues } from "../store/values.ts";
import { type Request, runWithPreview } from "./preview.ts";
import { entryOfLayer, faultOf } from "./problems.ts";

/** Resets the layers of a key that are orphans or no longer fit. The log keeps what they held. */
export async function purge(project: Project, request: Request, name: string, key: string) {
  const definitions = project.definitions();
  const declared = definitions.registries.get(name);
  const isDeclared = declared && (declared.entries.has(key) || declared.broken.has(key));
  const entry = isDeclared ? findEntry(declared, key, request.audience) : undefined;
  if (!entry && fileProblems(definitions.catalog).length > 0) {
    throw new DialboardError(
      "conflict",
      "A file failed to load, and may be the one that declares this key. Fix that first.",
    );
  }
  if (!entry && entryStoredAs(project.feed.state, declared, key))
    throw new DialboardError(
      "conflict",
      `Newer definitions than these have renamed an entry to "${key}".`,
    );
  // What is left under a renamed key is as secret, and as hidden, as its successor.
  const successor =
    declared?.renamed.has(key) && !entry ? findEntry(declared, key, request.audience) : undefined;
  const orphanage = await standIn(name, key, (entry ?? successor)?.secret ?? false);

  const parts: Part[] = [];
  for await (const row of scanValues(project.db, { registry: name, key })) {
    const itsEntry = entryOfLayer(declared, row);
    const fault = await faultOf(itsEntry, decodeValue(project.vault, row));
    const changes: Change[] = [];
    if (fault && fault.kind !== "unreadable")
      changes.push({ key, version: row.version, reset: true });
    if (!itsEntry && row.lock !== null) changes.push({ key, version: row.version, locked: false });
    const registry = itsEntry && declared ? declared : orphanage;
    if (changes.length > 0) parts.push({ registry, owner: row.owner || undefined, changes });
  }
  return runWithPreview(project, request, { parts, pastLocks: true, reason: `Purge ${key}` });
}

/** A registry with just this key, so that an orphan can take the one write path too. */
async function standIn(name: string, key: string, secret: boolean): Promise<Registry> {
  const options = { schema: true, default: null, secret };
  const entry = await compileEntry(
    { kind: "entry", key, name: key, parent: undefined, origin: { file: "" }, options },
    [],
  );
  const entries = new Map([[key, entry]]);
  return {
    name,
    title: name,
    owner: "owner",
    entries,
    sections: [],
    rules: [],
    broken: new Map(),
    renamed: new Map(),
  };
}
