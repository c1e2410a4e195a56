import { statSync } from "node:fs";
import { resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { findFiles } from "../../catalog/discovery/find-files.ts";
import { CONFIG_FILES } from "../../catalog/registry/config.ts";
import { messageOf } from "../../shared/errors/thrown.ts";
import type { ReloadableProject } from "../project/open-project.ts";

const INTERVAL_MS = 300;

/**
 * Reloads the definitions whenever one of their files is added, changed or removed. It polls,
 * because the folders may not exist yet, and file events don't cross many container mounts.
 */
export async function watchDefinitions(
  root: string,
  project: ReloadableProject,
  onReload: () => void,
) {
  async function changeTimes() {
    const { searched, loader } = project.definitions().catalog;
    const matching = await findFiles(root, [...CONFIG_FILES, ...searched]);
    const paths = [
      ...matching.map((file) => resolve(root, file)),
      ...(loader?.filesRead?.() ?? []),
    ];
    return new Map(paths.map((path) => [path, statSync(path, { throwIfNoEntry: false })?.ctimeMs]));
  }

  for (let known = await changeTimes(); ; await sleep(INTERVAL_MS, undefined, { ref: false })) {
    const now = await changeTimes();
    if (isDeepStrictEqual(now, known)) continue;
    known = now;
    await project.reload().then(onReload, (error) => console.error(messageOf(error)));
  }
}
