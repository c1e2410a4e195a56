import { codeAccess } from "../../access/access.ts";
import { toParts } from "../../settings/write/change-set.ts";
import { issueAt } from "../../shared/errors/issues.ts";
import { refusal } from "../../shared/errors/refusal.ts";
import { settingsError } from "../../shared/errors/settings-errors.ts";
import { checkKeys } from "../../shared/input/check-keys.ts";
import { requireJson } from "../../shared/input/storable-json.ts";
import type { Setting } from "../../shared/protocol/setting-handle.ts";
import type { Change, LayerHolder } from "../../shared/protocol/values.ts";
import { readFileData } from "../../store/rows/file-rows.ts";
import type { Opener } from "../project/opener.ts";
import { findSetting } from "./find-setting.ts";
import { createGroupMethods } from "./group-methods.ts";
import { LayerSource } from "./layer-source.ts";
import { createLiveView } from "./live-view.ts";
import { createReader } from "./read-settings.ts";
import type { Listener, SettingEdit, Settings } from "./settings-types.ts";
import { subscribe } from "./subscribe.ts";

function toChange(edit: SettingEdit): Change {
  checkKeys(edit, ["setting", "owner", "group", "value", "reset"]);
  if (typeof edit.setting?.registry !== "string") throw settingsError("not_a_handle");
  const { key } = edit.setting;
  if ("reset" in edit && edit.reset) return { key, reset: true };
  const value = "value" in edit ? edit.value : undefined;
  const json = requireJson(value, (reason) => refusal("invalid", [issueAt(key, reason)]));
  return { key, value: structuredClone(json) };
}

/** The `Settings` of a project, which opens when they are first used. */
export function createSettings(opener: Opener, source = new LayerSource(opener, {})): Settings {
  let live: ReturnType<typeof createLiveView> | undefined;

  async function change(edits: readonly SettingEdit[], options: { reason?: string } = {}) {
    checkKeys(options, ["reason"]);
    const { reason } = options;
    // Before anything is awaited, so that the caller may go on to change its objects.
    const changes = edits.map((edit) => ({ ...edit, change: toChange(edit) }));
    const project = await opener.project();
    const parts = await toParts(
      changes.map(({ setting, owner, group, change }) => ({
        registry: findSetting(project.definitions(), setting).registry,
        owner,
        group,
        change,
      })),
    );
    const { writes } = await project.write({
      parts,
      reason,
      author: { via: "code" },
      access: codeAccess(project),
      audience: "code",
    });
    await source.learn(writes);
    await live?.settle();
  }

  async function changeOne(edit: SettingEdit, options: LayerHolder & { reason?: string } = {}) {
    checkKeys(options, ["owner", "group", "reason"]);
    await change([{ ...edit, owner: options.owner, group: options.group }], {
      reason: options.reason,
    });
  }

  return {
    ...createReader(opener, source),
    ...createGroupMethods(opener, source),
    async live() {
      live ??= createLiveView(opener, source);
      await live.refresh();
      await live.settle();
      return live.view;
    },
    status() {
      opener.probe();
      const status = opener.reachability().status();
      return opener.closed.aborted ? { ...status, reachable: false } : status;
    },
    change,
    set: (setting, value, options) => changeOne({ setting, value }, options),
    reset: (setting, options) => changeOne({ setting, reset: true }, options),
    subscribe(first: Setting | Listener<unknown>, second?: Listener<never>) {
      // The cast is safe: the handle's type comes from the schema that decodes the values.
      return typeof first === "function"
        ? subscribe(opener, source, undefined, first)
        : subscribe(opener, source, first, second as Listener<unknown>);
    },
    async readFile({ id }) {
      const data = await readFileData((await opener.storage()).db, id);
      if (!data) throw settingsError("no_file_with_id", { id });
      return data;
    },
    async close() {
      await Promise.all([opener.close(), source.flush()]);
    },
  };
}
