import { DialboardError } from "../model/error.ts";
import { parseInput } from "../model/parse.ts";
import { ownerId } from "../model/text.ts";
import { readLayers, type Storage } from "../store/values.ts";
import type { Registry } from "./definitions.ts";
import type { Entry } from "./entry.ts";
import type { View } from "./layers.ts";

export function checkOwner(registry: Registry, owner: string | undefined): void {
  if (owner === undefined) return;
  if (registry.owner === undefined) {
    const message = `The registry "${registry.name}" has one value for everybody. Leave out the owner.`;
    throw new DialboardError("malformed", message);
  }
  parseInput(ownerId, owner, { name: "owner" });
}

/** Reads what is stored for the entries, in one query. */
export async function viewEntries(
  storage: Storage,
  registry: Registry,
  owner: string | undefined,
  entries: readonly Entry[],
): Promise<View[]> {
  checkOwner(registry, owner);
  const keys = entries.map((entry) => entry.key);
  const layers = await readLayers(storage, { registry: registry.name, owner }, keys);
  return entries.map((entry) => ({ entry, owner, layers }));
}

export async function viewEntry(
  storage: Storage,
  registry: Registry,
  owner: string | undefined,
  entry: Entry,
): Promise<View> {
  checkOwner(registry, owner);
  const layers = await readLayers(storage, { registry: registry.name, owner }, [entry.key]);
  return { entry, owner, layers };
}
