import { z } from "zod";
import { DialboardError, refusal } from "../model/error.ts";
import { isJson, whyNotJson } from "../model/json.ts";
import { parseInput } from "../model/parse.ts";
import type { Setting } from "../model/setting.ts";
import type { Change } from "../model/values.ts";
import { fileProblems } from "../registry/discover.ts";
import { warnOnce } from "../registry/warn.ts";
import { findEntry, findRegistry } from "../settings/definitions.ts";
import { toParts } from "../settings/plan.ts";
import { readFileData } from "../store/files.ts";
import { createLayerCache } from "../store/layer-cache.ts";
import { readLocation, readRoot } from "./environment.ts";
import { openInMemory, openProject } from "./open-project.ts";
import { createReader } from "./reader.ts";
import type { Listener, OpenOptions, SettingEdit, Settings } from "./settings-types.ts";
import { subscribe } from "./subscribe.ts";

// Strict, because a misspelt "inMemory" would let a test write to the real database.
const openOptions = z.strictObject({
  root: z.string().optional(),
  cache: z
    .union(
      [z.literal(false), z.strictObject({ maxLayers: z.int().min(1).max(1_000_000) })],
      "Must be false, or { maxLayers } with a number from 1 to 1,000,000",
    )
    .default({ maxLayers: 10_000 }),
  inMemory: z.boolean().default(false),
});

function toChange(edit: SettingEdit): Change {
  const { key } = edit.setting;
  if ("reset" in edit && edit.reset) return { key, reset: true };
  const value = "value" in edit ? edit.value : undefined;
  if (isJson(value)) return { key, value: structuredClone(value) };
  throw refusal("invalid", [{ key, path: [], message: `${whyNotJson(value)}` }]);
}

export async function openProjectSettings(library: object, given: OpenOptions): Promise<Settings> {
  const { root, inMemory, ...options } = parseInput(openOptions, given, { name: "options" });
  const project = await (inMemory
    ? openInMemory(library, readRoot(process.env, root))
    : openProject(library, readLocation(process.env, root)));
  const definitions = project.definitions();
  warnOnce(fileProblems(definitions.catalog));
  const cache = createLayerCache(project.db, options.cache ? options.cache.maxLayers : 0);

  async function change(edits: readonly SettingEdit[], { reason }: { reason?: string } = {}) {
    const parts = toParts(
      edits.map((edit) => ({
        registry: findRegistry(definitions, edit.setting.registry),
        owner: edit.owner,
        change: toChange(edit),
      })),
    );
    await project.write({ parts, reason, author: { via: "code" }, audience: "code" });
    await cache.catchUp();
  }

  function filterFor({ registry, key }: Setting) {
    return { registry, key: findEntry(findRegistry(definitions, registry), key, "code").key };
  }

  return {
    ...createReader(project, cache),
    change,
    set: (setting, value, options) => change([{ setting, value, owner: options?.owner }], options),
    reset: (setting, options) => change([{ setting, reset: true, owner: options?.owner }], options),
    subscribe(first: Setting | Listener<unknown>, second?: Listener<never>) {
      // The handle's type is that of the schema which decodes the values.
      const [filter, listener] =
        typeof first === "function" ? [{}, first] : [filterFor(first), second as Listener<unknown>];
      return subscribe(project, filter, async (each) => {
        // A listener that reads must find the change that it was told of.
        await cache.catchUp();
        await listener(each);
      });
    },
    async readFile({ id }) {
      const data = await readFileData(project.db, id);
      if (!data) throw new DialboardError("not_found", `There is no file with the id ${id}.`);
      return data;
    },
    close() {
      cache.close();
      return project.close();
    },
  };
}
