import { codeAccess } from "../../access/access.ts";
import type { Project } from "../../settings/project.ts";
import { toParts } from "../../settings/write/change-set.ts";
import { issueAt } from "../../shared/errors/issues.ts";
import { refusal } from "../../shared/errors/refusal.ts";
import { settingsError } from "../../shared/errors/settings-errors.ts";
import { checkKeys } from "../../shared/input/check-keys.ts";
import { requireJson } from "../../shared/input/storable-json.ts";
import type { Setting } from "../../shared/protocol/setting-handle.ts";
import type { Change, LayerHolder } from "../../shared/protocol/values.ts";
import { createLayerCache } from "../../store/layer-cache.ts";
import { readFileData } from "../../store/rows/file-rows.ts";
import { createGroupMethods } from "./group-methods.ts";
import { checkOpen, createReader, findSetting } from "./read-settings.ts";
import type { Listener, SettingEdit, Settings } from "./settings-types.ts";
import { subscribe } from "./subscribe.ts";

function toChange(edit: SettingEdit): Change {
  checkKeys(edit, ["setting", "owner", "group", "value", "reset"]);
  const { key } = edit.setting;
  if ("reset" in edit && edit.reset) return { key, reset: true };
  const value = "value" in edit ? edit.value : undefined;
  const json = requireJson(value, (reason) => refusal("invalid", [issueAt(key, reason)]));
  return { key, value: structuredClone(json) };
}

/** The `Settings` of an open project. Its cache holds up to `maxLayers` layers. */
export function createSettings(project: Project, maxLayers = 10_000): Settings {
  const { db, feed, definitions } = project;
  const cache = createLayerCache(project, maxLayers);
  feed.startPolling();

  async function change(edits: readonly SettingEdit[], options: { reason?: string } = {}) {
    checkOpen(project);
    checkKeys(options, ["reason"]);
    const { reason } = options;
    const parts = await toParts(
      edits.map((edit) => ({
        registry: findSetting(definitions(), edit.setting).registry,
        owner: edit.owner,
        group: edit.group,
        change: toChange(edit),
      })),
    );
    await project.write({
      parts,
      reason,
      author: { via: "code" },
      access: codeAccess(project),
      audience: "code",
    });
    await feed.catchUp();
  }

  async function changeOne(edit: SettingEdit, options: LayerHolder & { reason?: string } = {}) {
    checkKeys(options, ["owner", "group", "reason"]);
    await change([{ ...edit, owner: options.owner, group: options.group }], {
      reason: options.reason,
    });
  }

  return {
    ...createReader(project, cache),
    ...createGroupMethods(project),
    change,
    set: (setting, value, options) => changeOne({ setting, value }, options),
    reset: (setting, options) => changeOne({ setting, reset: true }, options),
    subscribe(first: Setting | Listener<unknown>, second?: Listener<never>) {
      // The cast is safe: the handle's type comes from the schema that decodes the values.
      const [only, listener] =
        typeof first === "function"
          ? [undefined, first]
          : [findSetting(definitions(), first), second as Listener<unknown>];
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
