import { z } from "zod";
import { warnOnce } from "../../catalog/registry/warn.ts";
import type { Project } from "../../settings/project.ts";
import { parseInput } from "../../shared/input/parse-input.ts";
import { hasDatabase } from "../project/data-folder.ts";
import { discoverDefinitions } from "../project/discover-definitions.ts";
import { withEnvFiles } from "../project/env-files.ts";
import { openInMemory, openProject, openProjectForReading } from "../project/open-project.ts";
import { readProjectOptions, readRoot } from "../project/project-options.ts";
import { createSettings } from "./create-settings.ts";
import { isNextBuild, settingsForBuild } from "./next-build.ts";
import { maxLayersOf, openOptions } from "./open-options.ts";
import type { OpenOptions, Settings } from "./settings-types.ts";

const DAY_MS = 24 * 60 * 60 * 1000;

export async function openProjectSettings(library: object, given: OpenOptions): Promise<Settings> {
  const options = parseInput(z.strictObject(openOptions), given, { name: "options" });
  const env = withEnvFiles(process.env, options.root);
  const root = readRoot(env, options.root);

  async function open(openStored: typeof openProjectForReading): Promise<Settings> {
    const stored = options.inMemory ? undefined : readProjectOptions(env, root);
    const definitions = await discoverDefinitions(root, library);
    const { catalog } = definitions;
    warnOnce(catalog.problems());
    // Without definitions this is most likely the wrong folder, where a database would be a second one.
    const isUsed = stored && (catalog.files.size > 0 || (await hasDatabase(stored)));
    const load = async () => definitions;
    const project = await (isUsed ? openStored(stored, load) : openInMemory(load));
    return withKeepAlive(createSettings(project, maxLayersOf(options)), project);
  }
  return isNextBuild() ? settingsForBuild(() => open(openProjectForReading)) : open(openProject);
}

/** A script that only subscribes must keep running. The feed's own timers would let it end. */
function withKeepAlive(settings: Settings, { feed }: Project): Settings {
  function subscribe(...args: unknown[]) {
    const unsubscribe = Reflect.apply(settings.subscribe, settings, args);
    if (feed.closed.aborted) return unsubscribe;
    const timer = setInterval(() => {}, DAY_MS);
    timers.add(timer);
    return () => {
      clearInterval(timer);
      timers.delete(timer);
      unsubscribe();
    };
  }
  const timers = new Set<NodeJS.Timeout>();
  feed.closed.addEventListener("abort", () => timers.forEach(clearInterval));
  return { ...settings, subscribe };
}
