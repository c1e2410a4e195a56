// New definitions call for writes: to number them, to rename keys, to migrate values. Reads are right
// without any of these, so none may keep a process from starting.
import { setTimeout as sleep } from "node:timers/promises";
import { recordHiddenKeys } from "../../access/hidden-keys.ts";
import type { Definitions } from "../../catalog/compile/compile-registries.ts";
import { endLeftovers } from "../../groups/dependents.ts";
import { registerWebhooks } from "../../store/rows/webhook-rows.ts";
import { numberDefinitions } from "../generations.ts";
import type { Project, Upgrader } from "../project.ts";
import { migrateLayer, migrationBatches } from "./migrate-values.ts";
import { keyUpgrades } from "./upgrade-keys.ts";

const MAX_WARNINGS = 10;
const PAUSE_MS = 10;

/** Whether the definitions would change any stored value. It writes nothing. */
export async function needsUpgrade(project: Project): Promise<boolean> {
  for (const steps of [keyUpgrades(project), migrationBatches(project)])
    if (!(await steps.next()).done) return true;
  return false;
}

async function storeMigrations(project: Project, isInBackground: boolean): Promise<void> {
  const warned = new Set<string>();
  let isFirst = true;
  for await (const batch of migrationBatches(project)) {
    if (!isFirst) await sleep(PAUSE_MS, undefined, { ref: !isInBackground });
    isFirst = false;
    if (project.feed.closed.aborted) return;
    // Change sets that are written together share a transaction.
    const failures = await Promise.all(batch.map((each) => migrateLayer(project, each)));
    for (const failure of failures.flat()) {
      if (warned.has(failure) || warned.size >= MAX_WARNINGS) continue;
      warned.add(failure);
      process.emitWarning(failure, "DialboardWarning");
    }
  }
  await project.feed.catchUp();
}

/** Remembers a success, and forgets a failure. */
function onceFor(
  known: WeakMap<Definitions, Promise<void>>,
  key: Definitions,
  work: () => Promise<void>,
) {
  const result = known.get(key) ?? work();
  if (!known.has(key)) result.catch(() => known.delete(key));
  known.set(key, result);
  return result;
}

/** Call `add` with each set of definitions before the project uses it. */
export function createUpgrader(projectOf: () => Project) {
  const prepared = new WeakMap<Definitions, Promise<void>>();
  const upgraded = new WeakMap<Definitions, Promise<void>>();
  // A request that began before a reload still writes with the earlier definitions.
  let unnumbered: Definitions[] = [];

  async function prepare(project: Project) {
    const { db } = project;
    for (const definitions of unnumbered) {
      await numberDefinitions(db, definitions, { record: true });
      unnumbered = unnumbered.filter((each) => each !== definitions);
    }
    await recordHiddenKeys(db, project.definitions());
    await registerWebhooks(db, [...project.definitions().webhooks.keys()]);
    for await (const step of keyUpgrades(project)) await step();
  }

  const upgrader: Upgrader = {
    prepareWrites() {
      const project = projectOf();
      return onceFor(prepared, project.definitions(), () => prepare(project));
    },
    upgrade({ isInBackground } = { isInBackground: false }) {
      const project = projectOf();
      return onceFor(upgraded, project.definitions(), async () => {
        await upgrader.prepareWrites();
        await endLeftovers(project.db);
        await storeMigrations(project, isInBackground);
      });
    },
  };
  return {
    upgrader,
    add(definitions: Definitions) {
      unnumbered = [...unnumbered.slice(-1), definitions];
    },
  };
}
