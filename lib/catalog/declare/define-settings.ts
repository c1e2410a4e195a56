import { z } from "zod";
import { definitionError } from "../../shared/errors/definition-errors.ts";
import { label } from "../../shared/input/label-input.ts";
import type { Setting } from "../../shared/protocol/setting-handle.ts";
import { currentCatalog, handles } from "../registry/catalog.ts";
import { checkName, checkOptions } from "../registry/check-declaration.ts";
import { nearestKeys } from "../registry/suggestions.ts";
import { DeclaredRegistry, describeSection, hook } from "./declarations.ts";
import type {
  EntryOptions,
  EntrySchema,
  SectionOptions,
  SettingsOptions,
  StoredOf,
  ValueOf,
} from "./option-types.ts";
import { haveSameOptions } from "./same-options.ts";

/** A place to declare entries and further sections, and to look them up. */
interface EntryGroup {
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
  /** The direct child sections. */
  sections(): Section[];
  /** All entries at any depth. With `section`, a relative dotted path, only that section's. */
  entries(section?: string): Setting[];
  /** Gets an entry by its relative dotted path, or by its name alone if that is unique. */
  get(keyOrName: string): Setting;
  /** Like `get`, but undefined where that would throw. */
  find(keyOrName: string): Setting | undefined;
}

/** A titled group of entries. */
export interface Section extends EntryGroup {
  readonly registry: string;
  readonly key: string;
  readonly title: string;
}

/** A named collection of editable entries. */
export interface SettingsRegistry extends EntryGroup {
  readonly kind: "settings";
  readonly name: string;
}

const text = label.optional();
const sectionOptions = z.strictObject({
  title: text,
  description: text,
  approval: z.boolean().optional(),
  validate: hook.optional(),
});
const settingsOptions = z.strictObject({
  title: text,
  description: text,
  owner: z.string().min(1).optional(),
  owners: z.record(z.string(), z.string()).optional(),
});

function groupAt(registry: () => DeclaredRegistry, parent?: string): EntryGroup {
  const prefix = parent === undefined ? "" : `${parent}.`;
  const handle = ({ key }: { key: string }): Setting =>
    Object.freeze({ registry: registry().key, key });
  const inside = (kind: "entry" | "section", start = prefix) =>
    registry()
      .members.rows()
      .filter((member) => member.kind === kind && member.key.startsWith(start));
  function missing(kind: "entry" | "section", path: string) {
    const known = inside(kind).map(({ key }) => key.slice(prefix.length));
    const suggestions = nearestKeys(path, known);
    const params = { registry: registry().key, kind, key: prefix + path, suggestions };
    return definitionError("not_in_registry", params, { suggestions });
  }

  function declarationOf(kind: "entry" | "section", name: string) {
    const origin = registry().catalog.originOf(group[kind]);
    checkName(kind, name, origin);
    return { key: prefix + name, name, parent, origin };
  }
  function matches(keyOrName: string) {
    const exact = registry().members.get(prefix + keyOrName);
    return exact?.kind === "entry"
      ? [exact]
      : inside("entry").filter(({ name }) => name === keyOrName);
  }
  function sectionAt(key: string): Section {
    const target = registry();
    const member = target.members.get(key);
    const title = member?.kind === "section" ? describeSection(member).title : key;
    return { registry: target.key, key, title, ...groupAt(() => target, key) };
  }

  const group: EntryGroup = {
    entry(name, options) {
      const at = declarationOf("entry", name);
      registry().addEntry({ ...at, options });
      return Object.freeze({ registry: registry().key, key: at.key });
    },
    section(name, options = {}) {
      const at = declarationOf("section", name);
      registry().declareSection(at, {
        ...checkOptions(sectionOptions, options, at.key),
        origin: at.origin,
      });
      return sectionAt(at.key);
    },
    sections: () =>
      inside("section")
        .filter((member) => member.parent === parent)
        .map(({ key }) => sectionAt(key)),
    entries(section) {
      if (section === undefined) return inside("entry").map(handle);
      if (registry().members.get(prefix + section)?.kind !== "section")
        throw missing("section", section);
      return inside("entry", `${prefix}${section}.`).map(handle);
    },
    find(keyOrName) {
      const [only, other] = matches(keyOrName);
      return only && !other ? handle(only) : undefined;
    },
    get(keyOrName) {
      const found = matches(keyOrName);
      if (!found[0]) throw missing("entry", keyOrName);
      if (found.length === 1) return handle(found[0]);
      const suggestions = found.map(({ key }) => key.slice(prefix.length));
      throw definitionError("ambiguous_name", { name: keyOrName, suggestions }, { suggestions });
    },
  };
  return group;
}

export function settingsHandle(name: string, registry: () => DeclaredRegistry): SettingsRegistry {
  return { kind: "settings", name, ...groupAt(registry) };
}

/** Declares a further settings registry, usually for another kind of owner. */
export function defineSettings(name: string, options: SettingsOptions = {}): SettingsRegistry {
  const catalog = currentCatalog();
  const origin = catalog.originOf(defineSettings);
  checkName("registry", name, origin);
  const parsed = checkOptions(settingsOptions, options, name);
  const first = catalog.registries.get(name);
  const earlier = first instanceof DeclaredRegistry ? first : undefined;
  if (earlier && catalog.registries.isFromOtherCopy(earlier) && earlier.origin.file === origin.file)
    return settingsHandle(name, () => earlier);
  const registry = new DeclaredRegistry(name, parsed, origin, catalog, earlier);
  catalog.registries.add(registry, () => haveSameOptions(earlier?.options, parsed));
  const handle = settingsHandle(name, () => registry);
  handles.set(registry, handle);
  return handle;
}
