import { DialboardError } from "../../errors/dialboard-error.ts";
import { parseInput } from "../../input/parse-input.ts";
import { ownerId } from "../../input/storable-text.ts";
import type { Scope } from "../../protocol/values.ts";
import { inStepWith } from "../../store/layer-loader.ts";
import {
  decodeLayers,
  type Layers,
  loadLayers,
  scopesSeenBy,
} from "../../store/rows/value-rows.ts";
import type { Entry } from "../compile-entry.ts";
import type { Registry } from "../compile-registries.ts";
import type { Project } from "../project.ts";
import { storedKeys } from "../renamed-keys.ts";
import type { View } from "./effective-value.ts";

export function checkOwner(registry: Registry, owner: string | undefined): void {
  if (owner === undefined) return;
  if (registry.owner === undefined) {
    const message = `The registry "${registry.name}" has one value for everybody. Leave out the owner.`;
    throw new DialboardError("malformed", message);
  }
  parseInput(ownerId, owner, { name: "owner" });
}

/** A registry as one owner, or everybody, sees it. */
export interface Outlook {
  registry: Registry;
  owner: string | undefined;
}

export function scopesOf({ registry, owner }: Outlook): Scope[] {
  checkOwner(registry, owner);
  return scopesSeenBy({ registry: registry.name, owner });
}

/** An entry as an owner, or everybody, sees it in layers that have been read. */
export function viewIn(
  { vault, feed }: Project,
  rows: Layers,
  { registry, owner }: Outlook,
  entry: Entry,
): View {
  const scope = { registry: registry.name, owner };
  const layers = decodeLayers(vault, rows, scope, [entry.key], storedKeys(feed.state, registry));
  return { entry, owner, layers };
}

function load({ db, feed }: Project, outlook: Outlook, entries: readonly Entry[]) {
  return inStepWith(feed, () => {
    const storedKey = storedKeys(feed.state, outlook.registry);
    const keys = entries.map(({ key }) => storedKey(key));
    return loadLayers(db, scopesOf(outlook), keys);
  });
}

/** Reads what the database holds for the entries, in one query. */
export async function viewEntries(
  project: Project,
  registry: Registry,
  owner: string | undefined,
  entries: readonly Entry[],
): Promise<View[]> {
  const rows = await load(project, { registry, owner }, entries);
  return entries.map((entry) => viewIn(project, rows, { registry, owner }, entry));
}

export async function viewEntry(
  project: Project,
  registry: Registry,
  owner: string | undefined,
  entry: Entry,
): Promise<View> {
  const outlook = { registry, owner };
  return viewIn(project, await load(project, outlook, [entry]), outlook, entry);
}
