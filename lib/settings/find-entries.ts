import { DialboardError } from "../errors/dialboard-error.ts";
import type { SectionInfo } from "../protocol/page-replies.ts";
import type { Entry } from "./compile-entry.ts";
import type { CompiledRegistry, Definitions } from "./compile-registries.ts";

/** Who is asking. `readable` and `editable` govern HTTP, and not the project's own code. */
export type Audience = "http" | "code";

export function findRegistry({ registries }: Definitions, name: string): CompiledRegistry {
  const registry = registries.get(name);
  if (!registry) throw new DialboardError("not_found", `There is no settings registry "${name}".`);
  return registry;
}

export function isVisible({ readable }: { readable: boolean }, audience: Audience): boolean {
  return readable || audience === "code";
}

/** The entry that has or had this key, if the audience may know of it. */
export function lookUpEntry(
  registry: CompiledRegistry,
  key: string,
  audience: Audience,
): Entry | undefined {
  const entry = registry.entries.get(key) ?? registry.renamed.get(key);
  return entry && isVisible(entry, audience) ? entry : undefined;
}

export function findEntry(registry: CompiledRegistry, key: string, audience: Audience): Entry {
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
export function listEntries(
  registry: CompiledRegistry,
  audience: Audience,
  section?: string,
): Entry[] {
  return [...registry.entries.values()].filter(
    (entry) =>
      isVisible(entry, audience) && (section === undefined || entry.key.startsWith(`${section}.`)),
  );
}

/** The sections that hold an entry which HTTP may show. Others would only leak their names. */
export function listSections(registry: CompiledRegistry): SectionInfo[] {
  const inUse = new Set<string>();
  for (const { key } of listEntries(registry, "http")) {
    for (let dot = key.indexOf("."); dot > 0; dot = key.indexOf(".", dot + 1)) {
      inUse.add(key.slice(0, dot));
    }
  }
  return registry.sections.filter((section) => inUse.has(section.key));
}
