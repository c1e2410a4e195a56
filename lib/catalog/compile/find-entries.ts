import type { ErrorDetails } from "../../shared/errors/dialboard-error.ts";
import { errorAsIssue } from "../../shared/errors/issues.ts";
import { settingsError } from "../../shared/errors/settings-errors.ts";
import type { SectionInfo } from "../../shared/protocol/replies.ts";
import { isInSection } from "../../shared/protocol/values.ts";
import type { Entry } from "./compile-entry.ts";
import type { CompiledRegistry, Definitions } from "./compile-registries.ts";

/** The kind of caller. `readable` and `editable` apply to HTTP, not to the project's own code. */
export type Audience = "http" | "code" | { sections: readonly string[] };

export function findRegistry({ registries }: Definitions, name: string): CompiledRegistry {
  const registry = registries.get(name);
  if (!registry) throw settingsError("no_such_settings_registry", { name });
  return registry;
}

export function isVisible(
  { key, readable }: { key: string; readable: boolean },
  audience: Audience,
): boolean {
  if (typeof audience === "string") return readable || audience === "code";
  return readable && audience.sections.some((section) => isInSection(key, section));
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
  const notFound = (details?: ErrorDetails) =>
    broken && audience === "code"
      ? settingsError(
          "broken_entry",
          { key, file: broken.problem.file, reason: broken.problem.message },
          details,
        )
      : settingsError("no_such_entry", { registry: registry.name, key }, details);
  // The issue lets a form show the error at the entry.
  throw notFound({ issues: [errorAsIssue(key, notFound())] });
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

/** The sections that hold an entry which the audience may see. Others would only leak their names. */
export function listSections(registry: CompiledRegistry, audience: Audience): SectionInfo[] {
  const inUse = new Set<string>();
  for (const { key } of listEntries(registry, audience)) {
    for (let dot = key.indexOf("."); dot > 0; dot = key.indexOf(".", dot + 1)) {
      inUse.add(key.slice(0, dot));
    }
  }
  return registry.sections.filter((section) => inUse.has(section.key));
}
