import { z } from "zod";
import { createCompiler } from "../../catalog/compile/compiler.ts";
import type { Catalog } from "../../catalog/registry/catalog.ts";
import { warnOnce } from "../../catalog/registry/warn.ts";
import { mayUpgradeValues } from "../../settings/upgrade/may-upgrade.ts";
import { endsWithin } from "../../shared/async/timers.ts";
import { parseInput } from "../../shared/input/parse-input.ts";
import { UPGRADE_WAIT_MS, upgradeInBackground } from "../project/background-upgrade.ts";
import { hasDatabase } from "../project/data-folder.ts";
import { discoverCatalog } from "../project/discover-definitions.ts";
import { withEnvFiles } from "../project/env-files.ts";
import { createOpener, type Opener, openerOf } from "../project/opener.ts";
import { type ProjectOptions, readProjectOptions, readRoot } from "../project/project-options.ts";
import { storageAt, storageInMemory } from "../project/storage.ts";
import { createSettings } from "./create-settings.ts";
import { LayerSource } from "./layer-source.ts";
import { isNextBuild, settingsForBuild } from "./next-build.ts";
import { openOptions } from "./open-options.ts";
import type { OpenOptions, Settings } from "./settings-types.ts";

const DAY_MS = 24 * 60 * 60 * 1000;

export async function openProjectSettings(library: object, given: OpenOptions): Promise<Settings> {
  const options = parseInput(z.strictObject(openOptions), given, { name: "options" });
  const env = withEnvFiles(process.env, options.root);
  const root = readRoot(env, options.root);

  async function discover() {
    const location = options.inMemory ? undefined : readProjectOptions(env, root);
    const catalog = await discoverCatalog(root, library);
    warnOnce(catalog.problems());
    // Without definitions this is most likely the wrong folder, where a database would be a second one.
    const isUsed = location && (catalog.files.size > 0 || (await hasDatabase(location)));
    return { catalog, location: isUsed ? location : undefined };
  }

  async function openForBuild(): Promise<Settings> {
    const { catalog, location } = await discover();
    if (!location) return open(catalog, location, options);
    const { openProjectForReading } = await import("../project/open-project.ts");
    const project = await openProjectForReading(location, createCompiler(catalog).all);
    return createSettings(openerOf(project));
  }

  if (isNextBuild()) return settingsForBuild(openForBuild);
  const { catalog, location } = await discover();
  return open(catalog, location, options);
}

async function open(catalog: Catalog, location: ProjectOptions | undefined, options: OpenOptions) {
  const hasWorker = options.worker !== false;
  const opener = createOpener({
    storage: location ? storageAt(location) : storageInMemory(),
    revision: () => catalog,
    createCompiler: () => createCompiler(catalog),
    startWork: hasWorker ? upgradeInBackground : undefined,
  });
  const settings = createSettings(opener, new LayerSource(opener, options));
  try {
    // A read of nothing fails as any other would. With last known values, an outage is no failure.
    await settings.getAll({});
    if (
      hasWorker &&
      opener.reachability().status().reachable &&
      mayUpgradeValues(await opener.definitions([]))
    )
      await endsWithin(UPGRADE_WAIT_MS, upgrade(opener));
  } catch (error) {
    await settings.close();
    throw error;
  }
  return withKeepAlive(settings, opener.closed);
}

async function upgrade(opener: Opener): Promise<void> {
  await (await opener.project()).upgrade({ isInBackground: true });
}

/** A script that only subscribes must keep running. The feed's own timers would let it end. */
function withKeepAlive(settings: Settings, closed: AbortSignal): Settings {
  function subscribe(...args: unknown[]) {
    const unsubscribe = Reflect.apply(settings.subscribe, settings, args);
    if (closed.aborted) return unsubscribe;
    const timer = setInterval(() => {}, DAY_MS);
    timers.add(timer);
    return () => {
      clearInterval(timer);
      timers.delete(timer);
      unsubscribe();
    };
  }
  const timers = new Set<NodeJS.Timeout>();
  closed.addEventListener("abort", () => timers.forEach(clearInterval));
  return { ...settings, subscribe };
}
