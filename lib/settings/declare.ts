import { z } from "zod";
import { DialboardError, messageOf } from "../model/error.ts";
import { parseInput } from "../model/parse.ts";
import { PREFERENCES } from "../model/values.ts";
import { type Catalog, currentCatalog } from "../registry/catalog.ts";
import { checkName } from "../registry/names.ts";
import { callerOrigin, type Origin } from "../registry/origin.ts";
import { DeclaredRegistry, hook } from "./declared-registry.ts";
import type {
  EntryOptions,
  EntrySchema,
  SectionOptions,
  SettingsOptions,
  StoredOf,
  ValueOf,
} from "./options.ts";

declare const types: unique symbol;

/** A handle on one entry, for reading and writing it with its types. */
export interface Setting<Value = unknown, Stored = Value> {
  readonly registry: string;
  readonly key: string;
  readonly [types]?: { value: Value; stored: Stored };
}

/** A place to declare entries and further sections. */
export interface Section {
  /** Declares an entry. Its key is the section's key and `name`, joined by a dot. */
  entry<const Schema extends EntrySchema>(
    name: string,
    options: EntryOptions<Schema>,
  ): Setting<ValueOf<Schema>, StoredOf<Schema>>;
  /** Declares a section, or returns to one that another file declared. */
  section<Values = Record<string, unknown>>(
    name: string,
    options?: SectionOptions<Values>,
  ): Section;
}

/** A named collection of editable entries. */
export interface SettingsRegistry extends Section {
  readonly name: string;
}

const text = z.string().optional();
const sectionOptions = z.strictObject({
  title: text,
  description: text,
  validate: hook.optional(),
});
const settingsOptions = z.strictObject({
  title: text,
  description: text,
  owner: z.string().min(1).optional(),
  owners: z.record(z.string(), z.string()).optional(),
});

function parseOptions<Schema extends z.ZodType>(schema: Schema, options: unknown, of: string) {
  try {
    return parseInput(schema, options, { name: "options" });
  } catch (cause) {
    throw new DialboardError("bad_definition", `"${of}" has a wrong option. ${messageOf(cause)}`);
  }
}

function sectionAt(registry: () => DeclaredRegistry, parent?: string): Section {
  function place(what: string, name: string) {
    const origin = callerOrigin(registry().root);
    checkName(what, name, origin);
    return { key: parent === undefined ? name : `${parent}.${name}`, name, parent, origin };
  }
  return {
    entry(name, options) {
      const at = place("entry", name);
      registry().addEntry({ ...at, options });
      return Object.freeze({ registry: registry().name, key: at.key });
    },
    section(name, options = {}) {
      const at = place("section", name);
      const target = registry();
      target.openSection(at, parseOptions(sectionOptions, options, at.key));
      return sectionAt(() => target, at.key);
    },
  };
}

function declareRegistry(catalog: Catalog, name: string, options: SettingsOptions, origin: Origin) {
  const registry = new DeclaredRegistry(name, options, origin, catalog.root);
  catalog.registries.add(name, registry);
  return registry;
}

const BUILT_IN = {
  global: { title: "Site settings", description: "One value for the whole site." },
  [PREFERENCES]: {
    title: "User preferences",
    description: "Each person chooses their own. The shared value applies until they do.",
    owner: "user",
  },
};

function builtIn(catalog: Catalog, name: keyof typeof BUILT_IN): DeclaredRegistry {
  const found = catalog.registries.get(name);
  if (found instanceof DeclaredRegistry) return found;
  return declareRegistry(catalog, name, BUILT_IN[name], { file: "Dialboard itself" });
}

/** Gives a catalog the two registries that every project has. */
export function declareBuiltIns(catalog: Catalog): void {
  builtIn(catalog, "global");
  builtIn(catalog, PREFERENCES);
}

function builtInHandle(name: keyof typeof BUILT_IN): SettingsRegistry {
  return { name, ...sectionAt(() => builtIn(currentCatalog(), name)) };
}

/** The registry "global": one value for the whole site. */
export const globalSettings = builtInHandle("global");

/** The registry "user": a value for each user, which they can edit themselves. */
export const userPreferences = builtInHandle(PREFERENCES);

/** Declares a further settings registry, usually for another kind of owner. */
export function defineSettings(name: string, options: SettingsOptions = {}): SettingsRegistry {
  const catalog = currentCatalog();
  const origin = callerOrigin(catalog.root);
  checkName("registry", name, origin);
  declareBuiltIns(catalog);
  const parsed = parseOptions(settingsOptions, options, name);
  const registry = declareRegistry(catalog, name, parsed, origin);
  return { name, ...sectionAt(() => registry) };
}
