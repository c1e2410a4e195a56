import { codeAccess } from "../../access/access.ts";
import type { Entry } from "../../catalog/compile/compile-entry.ts";
import type { CompiledRegistry } from "../../catalog/compile/compile-registries.ts";
import type { LayerTarget } from "../../catalog/compile/parse-layer.ts";
import { depthOf } from "../../groups/group-tree.ts";
import { inBatches } from "../../shared/async/batch.ts";
import { forEachInTurns } from "../../shared/async/turns.ts";
import { hasCode } from "../../shared/errors/dialboard-error.ts";
import { refusal } from "../../shared/errors/refusal.ts";
import { messageOf } from "../../shared/errors/thrown.ts";
import type { Json } from "../../shared/json/json.ts";
import type { RegistryLayer } from "../../shared/protocol/layers.ts";
import type { Change } from "../../shared/protocol/values.ts";
import { isShared } from "../../shared/protocol/values.ts";
import { layerId, layerOfRow } from "../../store/layers.ts";
import { decodeValue, type StoredValue, scanValues } from "../../store/rows/value-rows.ts";
import type { Project } from "../project.ts";
import { storedIn } from "../read/effective-value.ts";
import { loadEntries } from "../read/load-entries.ts";
import { markRefused, mayMigrate, runMigrateHook } from "../read/parse-stored.ts";
import { rulesFor, valueIssues } from "../write/validate.ts";

const MAX_TRIES = 3;
const LAYERS_IN_BATCH = 20;

interface Migration {
  entry: Entry;
  stored: StoredValue;
  value: Json;
}

async function doesNotFit(entry: Entry, value: Json): Promise<boolean> {
  const result = await entry.schema.parse(value);
  return result.issues !== undefined && !result.thrown;
}

async function needsMigration(entry: Entry, stored: Omit<StoredValue, "version">) {
  const { value, unreadable } = stored;
  return (
    value !== undefined && !unreadable && mayMigrate(entry, stored) && doesNotFit(entry, value)
  );
}

/** A change from the history or an export, with its value migrated if it no longer fits. */
export async function migrateChange(
  entry: Entry,
  owner: string | undefined,
  change: Change,
): Promise<Change> {
  if (!entry.migrate || !("value" in change) || !(await doesNotFit(entry, change.value)))
    return change;
  // If the hook fails, the write path says what is wrong with the value as it was given.
  const value = await runMigrateHook(entry, change.value, owner).catch(() => change.value);
  return (await doesNotFit(entry, value)) ? change : { ...change, value };
}

/** A layer's entries that have a value to migrate. */
interface LayerToMigrate extends LayerTarget {
  entries: Entry[];
}

/** The layers to migrate, a few at a time. Outer ones are in earlier batches, because the others build on them. */
export async function* migrationBatches(project: Project): AsyncGenerator<LayerToMigrate[]> {
  for (const registry of project.definitions().registries.values()) {
    const layers = await layersToMigrate(project, registry);
    if (layers.length === 0) continue;
    const tree = await project.groupsOf(registry.name);
    const byDepth = new Map<number, LayerToMigrate[]>();
    await forEachInTurns(layers, ({ layer, entries }) => {
      const depth = depthOf(tree, layer);
      const peers = byDepth.get(depth) ?? [];
      peers.push({ ...layer, registry, entries });
      byDepth.set(depth, peers);
    });
    for (const [, peers] of [...byDepth].sort(([a], [b]) => a - b))
      yield* inBatches(peers, LAYERS_IN_BATCH);
  }
}

async function layersToMigrate({ db, vault }: Project, registry: CompiledRegistry) {
  const layers = new Map<string, { layer: RegistryLayer; entries: Entry[] }>();
  for (const entry of registry.entries.values()) {
    if (!entry.migrate) continue;
    for await (const row of scanValues(db, { registry: registry.name, key: entry.key })) {
      const layer = layerOfRow(row);
      const isOrphan = !isShared(layer) && registry.owner === undefined;
      if (isOrphan || !(await needsMigration(entry, decodeValue(vault, row)))) continue;
      const found = layers.get(layerId(layer)) ?? { layer, entries: [] };
      found.entries.push(entry);
      layers.set(layerId(layer), found);
    }
  }
  return [...layers.values()];
}

/** Splits a change set into the parts that no section's rule ties together. */
function independentParts(registry: CompiledRegistry, migrations: Migration[]): Migration[][] {
  const parts = new Map<string, Migration[]>();
  for (const migration of migrations) {
    const { key } = migration.entry;
    const [outermost = key] = rulesFor(registry, [key])
      .map(({ section }) => section)
      .sort();
    parts.set(outermost, [...(parts.get(outermost) ?? []), migration]);
  }
  return [...parts.values()];
}

/** Migrates a layer's values as one change set, as far as they are valid. Returns the failures. */
export async function migrateLayer(
  project: Project,
  { entries, ...target }: LayerToMigrate,
): Promise<string[]> {
  const { registry, owner } = target;
  const failures: string[] = [];
  function fail({ entry, stored }: Omit<Migration, "value">, error: unknown) {
    markRefused(entry, stored);
    // The error may quote the value.
    const reason = entry.secret ? "" : `: ${messageOf(error)}`;
    failures.push(`${registry.name}: ${entry.key}: migrate failed${reason}`);
  }

  async function runHooks(): Promise<Migration[]> {
    const migrations: Migration[] = [];
    for (const loaded of await loadEntries(project, target, entries)) {
      const { entry } = loaded;
      const stored = storedIn(loaded);
      if (!(await needsMigration(entry, stored))) continue;
      try {
        const value = await runMigrateHook(entry, stored.value ?? null, owner);
        const issues = await valueIssues(entry, value, target);
        if (issues.length > 0) throw refusal("invalid", issues);
        migrations.push({ entry, stored, value });
      } catch (error) {
        fail({ entry, stored }, error);
      }
    }
    return migrations;
  }

  /** False if another process has migrated one of the values, or somebody has just saved one. */
  async function store(migrations: Migration[]): Promise<boolean> {
    const changes = migrations.map(({ entry, stored, value }) => ({
      key: entry.key,
      value,
      version: stored.version,
    }));
    try {
      await project.write({
        parts: [{ ...target, changes }],
        author: { name: "migrate", via: "code" },
        access: codeAccess(project),
        audience: "code",
        reason: "Migrated a value that was no longer valid",
        ignoreLocks: true,
      });
    } catch (error) {
      if (hasCode(error, "conflict")) return false;
      // That is no verdict on the values, which reads go on migrating.
      if (hasCode(error, "unavailable")) throw error;
      const parts = independentParts(registry, migrations);
      if (parts.length > 1) return (await Promise.all(parts.map(store))).every(Boolean);
      for (const migration of migrations) fail(migration, error);
    }
    return true;
  }

  for (let tries = 0; tries < MAX_TRIES; tries++) if (await store(await runHooks())) break;
  return failures;
}
