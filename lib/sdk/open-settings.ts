import { z } from "zod";
import { issueMessage } from "../errors/issue-messages.ts";
import { issueAt } from "../errors/issues.ts";
import { refusal } from "../errors/refusal.ts";
import { settingsError } from "../errors/settings-errors.ts";
import { failWith } from "../errors/zod-issues.ts";
import { checkKeys } from "../input/check-keys.ts";
import { parseInput } from "../input/parse-input.ts";
import { requireJson } from "../input/storable-json.ts";
import { openInMemory, openProject } from "../project/open-project.ts";
import { readProjectOptions, readRoot } from "../project/project-options.ts";
import type { Setting } from "../protocol/setting-handle.ts";
import type { Change } from "../protocol/values.ts";
import { fileProblems } from "../registry/discovery/discover.ts";
import { warnOnce } from "../registry/warn.ts";
import { toParts } from "../settings/write/plan.ts";
import { createLayerCache } from "../store/layer-cache.ts";
import { readFileData } from "../store/rows/file-rows.ts";
import { checkOpen, createReader, findSetting } from "./read-settings.ts";
import type { Listener, OpenOptions, SettingEdit, Settings } from "./settings-types.ts";
import { subscribe } from "./subscribe.ts";

// Strict, because a misspelt "inMemory" would let a test write to the real database.
const openOptions = z.strictObject({
  root: z.string().optional(),
  cache: z
    .union(
      [z.literal(false), z.strictObject({ maxLayers: z.int().min(1).max(1_000_000) })],
      failWith(issueMessage("wrong_cache_option")),
    )
    .default({ maxLayers: 10_000 }),
  inMemory: z.boolean().default(false),
});

function toChange(edit: SettingEdit): Change {
  checkKeys(edit, ["setting", "owner", "value", "reset"]);
  const { key } = edit.setting;
  if ("reset" in edit && edit.reset) return { key, reset: true };
  const value = "value" in edit ? edit.value : undefined;
  const json = requireJson(value, (reason) => refusal("invalid", [issueAt(key, reason)]));
  return { key, value: structuredClone(json) };
}

export async function openProjectSettings(library: object, given: OpenOptions): Promise<Settings> {
  const { root, inMemory, ...options } = parseInput(openOptions, given, { name: "options" });
  const project = await (inMemory
    ? openInMemory(library, readRoot(process.env, root))
    : openProject(library, readProjectOptions(process.env, root)));
  const definitions = project.definitions();
  warnOnce(fileProblems(definitions.catalog));
  const { db, feed } = project;
  const cache = createLayerCache(project, options.cache ? options.cache.maxLayers : 0);
  feed.startPolling();

  async function change(edits: readonly SettingEdit[], options: { reason?: string } = {}) {
    checkOpen(project);
    checkKeys(options, ["reason"]);
    const { reason } = options;
    const parts = toParts(
      edits.map((edit) => ({
        registry: findSetting(definitions, edit.setting).registry,
        owner: edit.owner,
        change: toChange(edit),
      })),
    );
    await project.write({ parts, reason, author: { via: "code" }, audience: "code" });
    await feed.catchUp();
  }

  async function changeOne(edit: SettingEdit, options: { owner?: string; reason?: string } = {}) {
    checkKeys(options, ["owner", "reason"]);
    await change([{ ...edit, owner: options.owner }], { reason: options.reason });
  }

  return {
    ...createReader(project, cache),
    change,
    set: (setting, value, options) => changeOne({ setting, value }, options),
    reset: (setting, options) => changeOne({ setting, reset: true }, options),
    subscribe(first: Setting | Listener<unknown>, second?: Listener<never>) {
      // The handle's type is that of the schema which decodes the values.
      const [only, listener] =
        typeof first === "function"
          ? [undefined, first]
          : [findSetting(definitions, first), second as Listener<unknown>];
      return subscribe(project, only, listener);
    },
    async readFile({ id }) {
      const data = await readFileData(db, id);
      if (!data) throw settingsError("no_file_with_id", { id });
      return data;
    },
    close: project.close,
  };
}
