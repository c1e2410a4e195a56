import { isHidden } from "../../access/hidden-keys.ts";
import { compileEntry } from "../../catalog/compile/compile-entry.ts";
import type { CompiledRegistry } from "../../catalog/compile/compile-registries.ts";
import { findEntry } from "../../catalog/compile/find-entries.ts";
import { settingsError } from "../../shared/errors/settings-errors.ts";
import type { Change } from "../../shared/protocol/values.ts";
import { layerOfRow } from "../../store/layers.ts";
import { endRenamesTo, holdsValues } from "../../store/rename-key.ts";
import { decodeValue, scanValues } from "../../store/rows/value-rows.ts";
import { checkStoredValue, entryOfLayer } from "../inspect/stored-problems.ts";
import type { Project } from "../project.ts";
import { entryStoredAs } from "../renamed-keys.ts";
import type { LayerChanges } from "../write/change-set.ts";
import { type OperationRequest, runWithPreview } from "./preview.ts";

/** Resets a key's orphaned or invalid values. The old values stay in the change log. */
export async function purge(
  project: Project,
  request: OperationRequest,
  name: string,
  key: string,
) {
  const definitions = project.definitions();
  const declared = definitions.registries.get(name);
  if (isHidden(await request.access.hiddenKeys(), { registry: name, key }))
    throw settingsError("no_such_entry", { registry: name, key });
  const isDeclared = declared && (declared.entries.has(key) || declared.broken.has(key));
  const entry = isDeclared ? findEntry(declared, key, request.audience) : undefined;
  if (!entry && definitions.catalog.hasFailedFile()) {
    throw settingsError("purge_while_broken");
  }
  if (
    !entry &&
    entryStoredAs(project.feed.state, declared, key) &&
    (await holdsValues(project.db, name, key))
  )
    throw settingsError("purge_renamed", { key });
  // Values left under an old key are secret or hidden if the renamed entry is.
  const successor =
    declared?.renamed.has(key) && !entry ? findEntry(declared, key, request.audience) : undefined;
  const orphanRegistry = await placeholderRegistry(
    name,
    key,
    (entry ?? successor)?.secret ?? false,
  );

  const parts: LayerChanges[] = [];
  for await (const row of scanValues(project.db, { registry: name, key })) {
    const layerEntry = entryOfLayer(declared, layerOfRow(row), key);
    const fault = await checkStoredValue(layerEntry, decodeValue(project.vault, row));
    const changes: Change[] = [];
    if (fault && fault.kind !== "unreadable")
      changes.push({ key, version: row.version, reset: true });
    if (!layerEntry && row.lock !== null)
      changes.push({ key, version: row.version, locked: false });
    const registry = layerEntry && declared ? declared : orphanRegistry;
    if (changes.length > 0) parts.push({ changes, ...layerOfRow(row), registry });
  }
  const result = await runWithPreview(project, request, {
    parts,
    ignoreLocks: true,
    reason: `Purge ${key}`,
  });
  if (!entry && !request.dryRun) {
    await endRenamesTo(project.db, name, key);
    project.feed.markWritten();
  }
  return result;
}

/** A registry with only this key, so that an orphan can be reset through the normal write path. */
async function placeholderRegistry(
  name: string,
  key: string,
  secret: boolean,
): Promise<CompiledRegistry> {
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
    declaredKeys: new Set([key]),
    sections: [],
    rules: [],
    unchecked: new Set(),
    isIncomplete: false,
    broken: new Map(),
    renamed: new Map(),
  };
}
