import { STANDARD_FORMATS, type StringFormat } from "../../schema/string-formats.ts";
import type { Problem } from "../../shared/protocol/replies.ts";
import { PREFERENCES } from "../../shared/protocol/values.ts";
import { type Catalog, type CatalogItem, handles, realRoot } from "../registry/catalog.ts";
import type { CodeRegistry } from "../registry/code-registry.ts";
import { CodeStore } from "../registry/code-store.ts";
import type { DialboardConfig } from "../registry/config.ts";
import { codeHandle } from "../registry/define-registry.ts";
import { BUILT_IN } from "../registry/origin.ts";
import { unknownRegistry } from "../registry/suggestions.ts";
import { DeclaredRegistry } from "./declarations.ts";
import { type SettingsRegistry, settingsHandle } from "./define-settings.ts";

export type AnyRegistry = SettingsRegistry | CodeRegistry<unknown>;

/** All registries, of both kinds. */
export interface RegistryCatalog {
  list(): AnyRegistry[];
  /** Throws a `DialboardError` with the code `not_found` and `suggestions` if there is none. */
  get(name: string): AnyRegistry;
  find(name: string): AnyRegistry | undefined;
  /**
   * Loads what the server would load, and returns the failures. Options override the config file.
   */
  discover(options?: DialboardConfig & { root?: string }): Promise<Problem[]>;
}

const FORMATS = "schema-formats";

function createBuiltIns(catalog: Catalog) {
  const global = new DeclaredRegistry(
    "global",
    { title: "Site settings", description: "One value for the whole site." },
    BUILT_IN,
    catalog,
  );
  const description = "Each person chooses their own. The shared value applies until they do.";
  const user = new DeclaredRegistry(
    PREFERENCES,
    { title: "User preferences", description, owner: "user" },
    BUILT_IN,
    catalog,
  );
  const formats = new CodeStore<StringFormat>(
    FORMATS,
    {
      description: "The checks behind JSON Schema's format keyword.",
      validate: (check) => typeof check === "function" || "It must be a function",
    },
    BUILT_IN,
    catalog,
  );
  for (const [name, check] of STANDARD_FORMATS) formats.add(name, check, {}, BUILT_IN);
  for (const registry of [global, user, formats]) catalog.registries.add(registry);
  return { global, user, formats };
}

const known = new WeakMap<Catalog, ReturnType<typeof createBuiltIns>>();

/** The registries that every project has. The first call declares them. */
export function builtInsOf(catalog: Catalog) {
  const builtIns = known.get(catalog) ?? createBuiltIns(catalog);
  known.set(catalog, builtIns);
  return builtIns;
}

/** Creates the package's exports that are bound to a catalog. */
export function exportsFor(current: () => Catalog) {
  const builtIn = {
    globalSettings: settingsHandle("global", () => builtInsOf(current()).global),
    userPreferences: settingsHandle(PREFERENCES, () => builtInsOf(current()).user),
    schemaFormats: codeHandle(FORMATS, () => builtInsOf(current()).formats),
  };
  // `defineRegistry` and `defineSettings` record the handles of all other registries.
  const handleOf = (item: CatalogItem) =>
    (Object.values(builtIn).find(({ name }) => name === item.key) ??
      handles.get(item)) as AnyRegistry;
  const list = () => current().registries.rows().map(handleOf);
  const find = (name: string) => list().find((registry) => registry.name === name);
  const catalog: RegistryCatalog = {
    list,
    find,
    get(name) {
      const registry = find(name);
      if (!registry) throw unknownRegistry(name, current().registries.keys());
      return registry;
    },
    async discover({ root, ...config } = {}) {
      const target = current();
      if (root !== undefined) target.root = realRoot(root);
      const { discover } = await import("../discovery/discover.ts");
      await discover(target, config);
      return target.problems();
    },
  };
  return { catalog, ...builtIn };
}
