import type { CompiledRegistry } from "../../catalog/compile/compile-registries.ts";
import { hasPlainCopies, sealPlainCopies } from "../../store/encrypt-stored.ts";
import { hasRowsToMove, markReused, renameKey, renamesIn } from "../../store/rename-key.ts";
import { generationOf } from "../generations.ts";
import type { Project } from "../project.ts";
import { planRename } from "../renamed-keys.ts";

type UpgradeStep = () => Promise<void>;

/**
 * The steps that update stored values to match `renamedFrom` and `secret`. Each step is derived from
 * the stored data, so it is safe to repeat, or to run in two processes at once.
 */
export async function* keyUpgrades(project: Project): AsyncGenerator<UpgradeStep> {
  await project.feed.catchUp();
  for (const registry of project.definitions().registries.values()) {
    for await (const step of renameSteps(project, registry)) {
      yield step;
      await project.feed.catchUp();
    }
    for (const [key, { secret }] of [...registry.entries, ...registry.renamed]) {
      if (!secret || !(await hasPlainCopies(project.db, registry.name, key))) continue;
      yield () => sealPlainCopies(project, registry.name, key);
      await project.feed.catchUp();
    }
  }
}

async function* renameSteps(
  project: Project,
  registry: CompiledRegistry,
): AsyncGenerator<UpgradeStep> {
  const { db, feed } = project;
  const { name, entries, renamed } = registry;
  for (const [of, from, to, isReused] of renamesIn(feed.state)) {
    const heirs = [from, to].map((key) => entries.get(key) ?? renamed.get(key));
    if (of === name && !isReused && heirs.every(Boolean) && heirs[0] !== heirs[1])
      yield () => markReused(db, name, from);
  }
  for (const [old, entry] of renamed) {
    const plan = planRename(feed.state, registry, old, entry);
    if (!plan) continue;
    const { to } = plan;
    const generation = to === entry.key ? generationOf(entry) : 0;
    const hasLateRows = plan.from.length === 0 && (await hasRowsToMove(db, name, old, to));
    for (const from of hasLateRows ? [old] : plan.from)
      yield () => renameKey(project, [name, from, to], generation);
  }
}
