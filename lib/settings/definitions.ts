import { DialboardError, messageOf } from "../model/error.ts";
import type { Problem, SectionInfo } from "../model/replies.ts";
import { titleFromName } from "../model/words.ts";
import type { Catalog } from "../registry/catalog.ts";
import { DeclaredRegistry, type Hook } from "./declared-registry.ts";
import { compileEntry, type Entry } from "./entry.ts";
import type { SettingsOptions } from "./options.ts";

/** Who is asking. `readable` and `editable` govern HTTP, and not the project's own code. */
export type Audience = "http" | "code";

export interface Registry extends SettingsOptions {
  name: string;
  title: string;
  sections: SectionInfo[];
  entries: Map<string, Entry>;
  /** The sections' `validate` hooks. */
  rules: { section: string; validate: Hook }[];
  /** Declared entries that can't be used, by key. */
  broken: Map<string, { problem: Problem; readable: boolean }>;
}

/** Everything that a project declares, checked and ready to serve. */
export interface Definitions {
  registries: Map<string, Registry>;
  fileProblems: Problem[];
}

export async function compileDefinitions(catalog: Catalog, fileProblems: Problem[]) {
  const definitions: Definitions = { registries: new Map(), fileProblems };
  for (const declared of catalog.registries.rows()) {
    if (declared instanceof DeclaredRegistry) {
      definitions.registries.set(declared.name, await compileRegistry(declared));
    }
  }
  return definitions;
}

async function compileRegistry({ name, options, members }: DeclaredRegistry): Promise<Registry> {
  const registry: Registry = {
    ...options,
    name,
    title: options.title ?? titleFromName(name),
    sections: [],
    entries: new Map(),
    rules: [],
    broken: new Map(),
  };
  for (const member of members.rows()) {
    const { key } = member;
    if (member.kind === "section") {
      const { openings, parent } = member;
      const title = openings.find((opening) => opening.title)?.title ?? titleFromName(member.name);
      const description = openings.find((opening) => opening.description)?.description;
      registry.sections.push({ key, title, description, parent });
      for (const { validate } of openings) {
        if (validate) registry.rules.push({ section: key, validate });
      }
      continue;
    }
    try {
      registry.entries.set(key, await compileEntry(member));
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
  if (!registry) throw new DialboardError("not_found", `There is no registry "${name}".`);
  return registry;
}

export function isVisible({ readable }: { readable: boolean }, audience: Audience): boolean {
  return readable || audience === "code";
}

export function findEntry(registry: Registry, key: string, audience: Audience): Entry {
  const entry = registry.entries.get(key);
  if (entry && isVisible(entry, audience)) return entry;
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
  return [...registry.broken.values()]
    .filter((broken) => isVisible(broken, audience))
    .map((broken) => broken.problem);
}

export function definitionProblems(definitions: Definitions, audience: Audience): Problem[] {
  const registries = [...definitions.registries.values()];
  return [...definitions.fileProblems, ...registries.flatMap((r) => entryProblems(r, audience))];
}
