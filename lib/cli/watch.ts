import { statSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { messageOf } from "../model/error.ts";
import { CONFIG_FILE } from "../registry/discover.ts";
import { findFiles } from "../registry/find-files.ts";
import type { Runtime } from "../runtime/runtime.ts";

const INTERVAL_MS = 300;

/**
 * Reloads the definitions whenever one of their files is added, changed or removed. It polls,
 * because the folders may not exist yet, and file events don't cross many container mounts.
 */
export async function watchDefinitions(root: string, runtime: Runtime, onReload: () => void) {
  async function fingerprint(): Promise<string> {
    const files = await findFiles(root, [CONFIG_FILE, ...runtime.definitions().catalog.searched]);
    const stat = (file: string) => statSync(join(root, file), { throwIfNoEntry: false });
    return files.map((file) => `${file} ${stat(file)?.ctimeMs}`).join("\n");
  }

  for (let loaded = await fingerprint(); ; await sleep(INTERVAL_MS, undefined, { ref: false })) {
    const now = await fingerprint();
    if (now === loaded) continue;
    loaded = now;
    await runtime.reload().then(onReload, (error) => console.error(messageOf(error)));
  }
}
