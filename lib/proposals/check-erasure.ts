import type { CompiledRegistry } from "../catalog/compile/compile-registries.ts";
import type { Project } from "../settings/project.ts";
import { loadEntries } from "../settings/read/load-entries.ts";
import { proposalError } from "../shared/errors/proposal-errors.ts";

/** Erasing an owner also takes away their values and their group, which must not go around an approval. */
export async function checkErasure(
  project: Project,
  registry: CompiledRegistry,
  owner: string,
): Promise<void> {
  const entries = [...registry.entries.values()].filter(
    ({ approval, readable }) => approval && readable,
  );
  if (entries.length === 0) return;
  for (const {
    entry: { key },
    layers,
  } of await loadEntries(project, { registry, owner }, entries)) {
    const stored = layers.slice(1).flatMap(({ values }) => values.get(key) ?? []);
    if (stored.some(({ value, lock }) => value !== undefined || lock !== undefined))
      throw proposalError("erasure_needs_approval", { key });
  }
}
