import { DialboardError, messageOf } from "../model/error.ts";
import type { Problem, SectionInfo } from "../model/replies.ts";
import { titleFromName } from "../model/words.ts";
import type { Catalog } from "../registry/catalog.ts";
import { CodeStore } from "../registry/code-store.ts";
import { fileProblems } from "../registry/discover.ts";
import type { Formats } from "../schema/formats.ts";
import { builtInsOf } from "./built-ins.ts";
import { DeclaredRegistry, describeSection, type Hook } from "./declared-registry.ts";
import { compileEntry, type Entry } from "./entry.ts";
import type { SettingsOptions } from "./options.ts";

/** Who is asking. `readable` and `editable` govern HTTP, and not the project's own code. */
export type Audience = "http" | "code";

export interface Registry extends SettingsOptions {
  name: string;
  title: string;
  sections: SectionInfo[];
  entries: Map<string, Entry>;
  /** Entries by the keys that they used to have. */
  renamed: Map<string, Entry>;
  /** The sections' `validate` hooks. */
  rules: { section: string; validate: Hook }[];
  /** Declared entries that can't be used, by key. */
  broken: Map<string, { problem: Problem; readable: boolean }>;
}

/** Everything that a project declares, checked and ready to serve. */
export interface Definitions {
  /** The settings registries. */
  registries: Map<string, Registry>;
  code: Map<string, CodeStore<unknown>>;
  catalog: Catalog;
}

export async function compileDefinitions(catalog: Catalog): Promise<Definitions> {
  const definitions: Definitions = { registries: new Map(), code: new Map(), catalog };
  const formats = builtInsOf(catalog).formats.entries();
  const byName = new Map(
    formats.flatMap(({ key, aliases = [], value }) =>
      [key, ...aliases].map((name) => [name, value] as const),
    ),
  );
  for (const item of catalog.registries.rows()) {
    if (item instanceof CodeStore) definitions.code.set(item.key, item);
    if (item instanceof DeclaredRegistry)
      definitions.registries.set(item.key, await compileRegistry(item, byName));
  }
  return definitions;
}

async function compileRegistry(
  { key: name, options, members }: DeclaredRegistry,
  formats: Formats,
): Promise<Registry> {
  const registry: Registry = {
    ...options,
    name,
    title: options.title ?? titleFromName(name),
    sections: [],
    entries: new Map(),
    renamed: new Map(),
    rules: [],
    broken: new Map(),
  };
  for (const member of members.rows()) {
    const { key } = member;
    if (member.kind === "section") {
      registry.sections.push(describeSection(member));
      for (const { validate } of member.openings) {
        if (validate) registry.rules.push({ section: key, validate });
      }
      continue;
    }
    try {
      const entry = await compileEntry(member, formats);
      const taken = entry.renamedFrom.find(
        (old) => members.get(old)?.kind === "entry" || registry.renamed.has(old),
      );
      if (taken !== undefined)
        throw new Error(`renamedFrom names "${taken}", which another entry has or had.`);
      registry.entries.set(key, entry);
      for (const old of entry.renamedFrom) registry.renamed.set(old, entry);
    } catch (error) {
      registry.broken.set(key, {
        problem: {
          kind: "entry",
          registry: name,
          key,
          ...member.origin,
          message: messageOf(error),
        },
        readable: Object(member.options).readable !== false,
      });
    }
  }
  return registry;
}

export function findRegistry({ registries }: Definitions, name: string): Registry {
  const registry = registries.get(name);
  if (!registry) throw new DialboardError("not_found", `There is no settings registry "${name}".`);
  return registry;
}

export function isVisible({ readable }: { readable: boolean }, audience: Audience): boolean {
  return readable || audience === "code";
}

/** The entry that has or had this key, if the audience may know of it. */
export function lookUpEntry(
  registry: Registry,
  key: string,
  audience: Audience,
): Entry | undefined {
  const entry = registry.entries.get(key) ?? registry.renamed.get(key);
  return entry && isVisible(entry, audience) ? entry : undefined;
}

export function findEntry(registry: Registry, key: string, audience: Audience): Entry {
  const entry = lookUpEntry(registry, key, audience);
  if (entry) return entry;
  const broken = registry.broken.get(key);
  const message =
    broken && audience === "code"
      ? `The entry "${key}" in ${broken.problem.file} can't be used. ${broken.problem.message}`
      : `There is no entry "${key}" in the registry "${registry.name}".`;
  throw new DialboardError("not_found", message, { issues: [{ key, path: [], message }] });
}

/** The entries of a registry, or of one section and the sections inside it. */
export function listEntries(registry: Registry, audience: Audience, section?: string): Entry[] {
  return [...registry.entries.values()].filter(
    (entry) =>
      isVisible(entry, audience) && (section === undefined || entry.key.startsWith(`${section}.`)),
  );
}

/** The sections that hold an entry which HTTP may show. Others would only leak their names. */
export function listSections(registry: Registry): SectionInfo[] {
  const inUse = new Set<string>();
  for (const { key } of listEntries(registry, "http")) {
    for (let dot = key.indexOf("."); dot > 0; dot = key.indexOf(".", dot + 1)) {
      inUse.add(key.slice(0, dot));
    }
  }
  return registry.sections.filter((section) => inUse.has(section.key));
}

export function entryProblems(registry: Registry, audience: Audience): Problem[] {
  const unusable = [...registry.broken.values()].filter((broken) => isVisible(broken, audience));
  const withoutDefault = listEntries(registry, audience).flatMap(
    ({ key, origin, defaultProblem: message }): Problem[] =>
      message ? [{ kind: "default", registry: registry.name, key, ...origin, message }] : [],
  );
  return [...unusable.map((broken) => broken.problem), ...withoutDefault];
}

export function definitionProblems(definitions: Definitions, audience: Audience): Problem[] {
  const registries = [...definitions.registries.values()];
  return [
    ...fileProblems(definitions.catalog),
    ...registries.flatMap((r) => entryProblems(r, audience)),
  ];
}
