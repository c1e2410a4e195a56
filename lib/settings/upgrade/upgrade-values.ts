import type { CompiledRegistry } from "../../catalog/compile/compile-registries.ts";
import { hasPlainCopies, sealPlainCopies } from "../../store/encrypt-stored.ts";
import {
  hasRowsToMove,
  markReused,
  type Rename,
  renameKey,
  renamesIn,
} from "../../store/rename-key.ts";
import { generationOf } from "../generations.ts";
import type { Project } from "../project.ts";
import { layersToMigrate, migrateLayer } from "./migrate-values.ts";

/** A step may resolve to the messages of its failures. */
type UpgradeStep = () => Promise<string[]> | Promise<void>;

/**
 * The steps that update stored values to match `renamedFrom`, `secret` and `migrate`. Each step is
 * derived from the stored data, so it is safe to repeat, or to run in two processes at once.
 */
export async function* upgradeSteps(project: Project): AsyncGenerator<UpgradeStep> {
  await project.feed.catchUp();
  for (const registry of project.definitions().registries.values()) {
    for await (const step of renameSteps(project, registry)) {
      yield step;
      await project.feed.catchUp();
    }
    for (const [key, { secret }] of [...registry.entries, ...registry.renamed]) {
      if (secret && (await hasPlainCopies(project.db, registry.name, key)))
        yield () => sealPlainCopies(project, registry.name, key);
    }
    for (const { layer, entries } of await layersToMigrate(project, registry))
      yield () => migrateLayer(project, { ...layer, registry }, entries);
  }
}

async function* renameSteps(
  project: Project,
  registry: CompiledRegistry,
): AsyncGenerator<UpgradeStep> {
  const { db, feed } = project;
  const { name, entries, broken, renamed } = registry;
  const done = (): Rename[] => renamesIn(feed.state).filter(([of]) => of === name);
  /** Where the values of a key are now. */
  const currentKeyOf = (key: string) =>
    done().find(([, from, , isReused]) => from === key && !isReused)?.[2] ?? key;
  const isDeclared = (key: string) => entries.has(key) || broken.has(key);

  for (const [, from, to, isReused] of done()) {
    const heirs = [from, to].map((key) => entries.get(key) ?? renamed.get(key));
    if (!isReused && heirs.every(Boolean) && heirs[0] !== heirs[1])
      yield () => markReused(db, name, from);
  }
  for (const [old, entry] of renamed) {
    const { key } = entry;
    // Newer definitions may have renamed the entry once more, or given its old key to another.
    const newer = currentKeyOf(key);
    const target = isDeclared(newer) || renamed.has(newer) ? key : newer;
    if (
      done().some(
        ([, from, to, isReused]) => isReused && from === old && currentKeyOf(to) === target,
      )
    )
      continue;
    const generation = target === key ? generationOf(entry) : 0;
    const moved = currentKeyOf(old);
    if (moved !== target && moved !== old && !isDeclared(moved))
      yield () => renameKey(project, [name, moved, target], generation);
    if (currentKeyOf(old) !== target || (await hasRowsToMove(db, name, old, target)))
      yield () => renameKey(project, [name, old, target], generation);
  }
}

/** Runs every step, and returns the distinct error messages. */
export async function upgradeStoredValues(project: Project): Promise<string[]> {
  const failures = new Set<string>();
  for await (const step of upgradeSteps(project))
    for (const failure of (await step()) ?? []) failures.add(failure);
  await project.feed.catchUp();
  return [...failures];
}
