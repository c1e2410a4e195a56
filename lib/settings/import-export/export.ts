import { createPause } from "../../shared/async/turns.ts";
import { settingsError } from "../../shared/errors/settings-errors.ts";
import { unloadedKeys } from "../inspect/stored-problems.ts";
import type { Project } from "../project.ts";
import { newerKeys, unmovedKeys } from "../renamed-keys.ts";
import { type ExportOptions, leaves } from "./export-leaves.ts";
import { SERIALIZERS } from "./serializers.ts";

const STALL_MS = 10 * 60 * 1000;
const CHUNK_CHARACTERS = 64 * 1024;

/** The text of an export, in chunks, so that the whole export is never in memory. */
export async function exportValues(project: Project, options: ExportOptions) {
  const registries = [...project.definitions().registries.values()];
  // An export finds values only under their present keys.
  if (registries.some((each) => unmovedKeys(project.feed.state, each).size > 0))
    await project.prepareWrites();
  // If an export omitted these values, importing it with "replace" would reset them.
  const unloaded = await unloadedKeys(project);
  if (unloaded.length > 0) {
    throw settingsError("export_while_broken", { keys: unloaded.length });
  }
  const [renamed] = registries.flatMap((each) => [...newerKeys(project.feed.state, each).keys()]);
  if (renamed !== undefined) throw settingsError("export_renamed", { key: renamed });
  return chunksOfSnapshot(project, options);
}

async function* chunksOfSnapshot(project: Project, options: ExportOptions): AsyncGenerator<string> {
  const { db, close } = await project.openSnapshot();
  // An open snapshot stops the database from reusing space, so a stalled download is given up.
  const stalled = setTimeout(() => close().catch(() => {}), STALL_MS).unref();
  try {
    for await (const chunk of chunks({ ...project, db }, options)) {
      yield chunk;
      stalled.refresh();
    }
  } finally {
    clearTimeout(stalled);
    await close();
  }
}

async function* chunks(project: Project, options: ExportOptions): AsyncGenerator<string> {
  const { start, line, end } = SERIALIZERS[options.format];
  const pause = createPause();
  let text = start;
  let previous: string[] | undefined;
  for await (const [path, value] of leaves(project, options)) {
    text += line(previous, path, value);
    previous = path;
    const pausing = pause();
    if (pausing) await pausing;
    if (text.length < CHUNK_CHARACTERS) continue;
    yield text;
    text = "";
  }
  yield text + end(previous ?? []);
}
