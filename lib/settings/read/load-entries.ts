import { settingsError } from "../../errors/settings-errors.ts";
import { parseInput } from "../../input/parse-input.ts";
import { ownerId } from "../../input/storable-text.ts";
import type { LayerAddress } from "../../protocol/values.ts";
import { readAcrossRenames } from "../../store/layer-loader.ts";
import {
  decodeLayers,
  layersVisibleTo,
  loadLayers,
  type RowsByLayer,
} from "../../store/rows/value-rows.ts";
import type { Entry } from "../compile-entry.ts";
import type { CompiledRegistry } from "../compile-registries.ts";
import type { Project } from "../project.ts";
import { storedKeys } from "../renamed-keys.ts";
import type { LoadedEntry } from "./effective-value.ts";

export function checkOwner(registry: CompiledRegistry, owner: string | undefined): void {
  if (owner === undefined) return;
  if (registry.owner === undefined) {
    throw settingsError("owner_not_allowed", { registry: registry.name });
  }
  parseInput(ownerId, owner, { name: "owner" });
}

/** A registry and an owner. Without an owner, it addresses the shared layer. */
export interface RegistryAndOwner {
  registry: CompiledRegistry;
  owner: string | undefined;
}

export function layersOf({ registry, owner }: RegistryAndOwner): LayerAddress[] {
  checkOwner(registry, owner);
  return layersVisibleTo({ registry: registry.name, owner });
}

/** Builds a `LoadedEntry` from rows that are already loaded. */
export function entryFromRows(
  { vault, feed }: Project,
  rows: RowsByLayer,
  { registry, owner }: RegistryAndOwner,
  entry: Entry,
): LoadedEntry {
  const address = { registry: registry.name, owner };
  const layers = decodeLayers(vault, rows, address, [entry.key], storedKeys(feed.state, registry));
  return { entry, owner, layers };
}

function load({ db, feed }: Project, target: RegistryAndOwner, entries: readonly Entry[]) {
  return readAcrossRenames(feed, () => {
    const storedKey = storedKeys(feed.state, target.registry);
    const keys = entries.map(({ key }) => storedKey(key));
    return loadLayers(db, layersOf(target), keys);
  });
}

/** Reads what the database holds for the entries, in one query. */
export async function loadEntries(
  project: Project,
  registry: CompiledRegistry,
  owner: string | undefined,
  entries: readonly Entry[],
): Promise<LoadedEntry[]> {
  const rows = await load(project, { registry, owner }, entries);
  return entries.map((entry) => entryFromRows(project, rows, { registry, owner }, entry));
}

export async function loadEntry(
  project: Project,
  registry: CompiledRegistry,
  owner: string | undefined,
  entry: Entry,
): Promise<LoadedEntry> {
  const target = { registry, owner };
  return entryFromRows(project, await load(project, target, [entry]), target, entry);
}
