import { DialboardError } from "../model/error.ts";
import { own } from "../model/json.ts";
import { checkKeys } from "../model/known-keys.ts";
import type { Setting } from "../model/setting.ts";
import type { Section, SettingsRegistry } from "../settings/declare.ts";
import {
  type Definitions,
  findEntry,
  findRegistry,
  listEntries,
  type Registry,
} from "../settings/definitions.ts";
import type { Entry } from "../settings/entry.ts";
import { read, requireUsable } from "../settings/layers.ts";
import type { Project } from "../settings/project.ts";
import { checkOwner } from "../settings/scope.ts";
import type { LayerCache, LayerRows } from "../store/layer-cache.ts";
import { inBatches, toStored } from "../store/values.ts";
import { ownCopy } from "./own-copy.ts";
import type { ReadOptions, Settings, SnapshotOptions } from "./settings-types.ts";

const OWNERS_IN_QUERY = 20_000;

interface Wanted {
  registry: Registry;
  entry: Entry;
  owner: string | undefined;
}

type Group = SettingsRegistry | Section;

const isGroup = (given: object): given is Group => typeof Object(given).entries === "function";

export function findSetting(definitions: Definitions, setting: Setting) {
  if (typeof setting?.registry !== "string")
    throw new DialboardError(
      "malformed",
      "Name a setting by the handle that its `entry()` returned.",
    );
  const registry = findRegistry(definitions, setting.registry);
  return { registry, entry: findEntry(registry, setting.key, "code") };
}

export function checkOpen({ feed }: Project): void {
  if (feed.closed.aborted) throw new DialboardError("unavailable", "These settings are closed.");
}

/** The reading half of `Settings`. A handle's type is that of the schema which decodes its values. */
export function createReader(
  project: Project,
  cache: LayerCache,
): Pick<Settings, "get" | "getAll" | "getForOwners" | "snapshot"> {
  const definitions = project.definitions();

  const locate = (setting: Setting, owner?: string): Wanted => ({
    ...findSetting(definitions, setting),
    owner,
  });

  /** A function for each value, which throws if that one can't be read. */
  async function readEach(wanted: Wanted[], fresh: boolean | undefined) {
    checkOpen(project);
    for (const { registry, owner } of wanted) checkOwner(registry, owner);
    const rowsOf = await cache.read(
      wanted.flatMap(({ registry: { name }, owner }) => [
        { registry: name },
        { registry: name, owner },
      ]),
      fresh,
    );
    return Promise.all(
      wanted.map(async ({ registry: { name: registry }, entry, owner }) => {
        const decode = (rows: LayerRows | undefined) => {
          const row = rows?.get(entry.key);
          return new Map(row && [[entry.key, toStored(project.vault, row)]]);
        };
        const layers = {
          shared: decode(rowsOf({ registry })),
          owner: decode(owner === undefined ? undefined : rowsOf({ registry, owner })),
        };
        const view = { entry, owner, layers };
        const reading = await read(view);
        return () => ownCopy(entry, requireUsable(view, reading).decoded);
      }),
    );
  }

  async function readNamed(named: [string, Wanted][], fresh: boolean | undefined) {
    const values = await readEach(
      named.map(([, wanted]) => wanted),
      fresh,
    );
    return named.map(([name], index): [string, unknown] => [name, values[index]?.()]);
  }

  function entriesOf(group: Group, owner: string | undefined): [string, Wanted][] {
    const [name, section] = "kind" in group ? [group.name] : [group.registry, group.key];
    const registry = findRegistry(definitions, name);
    checkOwner(registry, owner);
    return listEntries(registry, "code", section).map((entry) => [
      entry.key,
      { registry, entry, owner },
    ]);
  }

  /** Among settings of several registries, the owner is for those that have owners. */
  function handlesOf(handles: Record<string, Setting>, owner: string | undefined) {
    return Object.entries(handles).map(([name, setting]): [string, Wanted] => {
      const wanted = locate(setting);
      return [name, wanted.registry.owner === undefined ? wanted : { ...wanted, owner }];
    });
  }

  return {
    async get<Value>(setting: Setting, options: ReadOptions = {}) {
      checkKeys(options, ["owner", "fresh"]);
      const { owner, fresh } = options;
      const [value] = await readEach([locate(setting, owner)], fresh);
      return value?.() as Value;
    },

    async getAll(given: Group | Record<string, Setting>, options: ReadOptions = {}) {
      checkKeys(options, ["owner", "fresh"]);
      const { owner, fresh } = options;
      const named = isGroup(given) ? entriesOf(given, owner) : handlesOf(given, owner);
      return Object.fromEntries(await readNamed(named, fresh));
    },

    async getForOwners<Value>(setting: Setting, owners: Iterable<string>, options?: ReadOptions) {
      if (typeof owners === "string") {
        throw new DialboardError("malformed", "Give the owners as a list, not as one text.");
      }
      const wanted = locate(setting);
      const values = new Map<string, Value>();
      for (const batch of inBatches([...new Set(owners)], OWNERS_IN_QUERY)) {
        const named = batch.map((owner): [string, Wanted] => [owner, { ...wanted, owner }]);
        for (const [owner, value] of await readNamed(named, options?.fresh))
          values.set(owner, value as Value);
      }
      return values;
    },

    async snapshot(options: SnapshotOptions = {}) {
      checkKeys(options, ["owner", "owners", "fresh"]);
      const { owner: user, owners = {}, fresh } = options;
      for (const name of Object.keys(owners)) findRegistry(definitions, name);
      const wanted = [...definitions.registries.values()].flatMap((registry) => {
        const owner = own(owners, registry.name) ?? (registry.owner === "user" ? user : undefined);
        return listEntries(registry, "code").map((entry) => ({ registry, entry, owner }));
      });
      const values = await readEach(wanted, fresh);
      const byEntry = new Map(wanted.map(({ entry }, index) => [entry, values[index]]));
      return { get: <Value>(setting: Setting) => byEntry.get(locate(setting).entry)?.() as Value };
    },
  };
}
