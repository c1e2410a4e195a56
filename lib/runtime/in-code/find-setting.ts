import type { Definitions } from "../../catalog/compile/compile-registries.ts";
import { findEntry, findRegistry } from "../../catalog/compile/find-entries.ts";
import { definitionError } from "../../shared/errors/definition-errors.ts";
import { hasCode } from "../../shared/errors/dialboard-error.ts";
import { settingsError } from "../../shared/errors/settings-errors.ts";
import type { Setting } from "../../shared/protocol/setting-handle.ts";

export function findSetting(definitions: Definitions, setting: Setting) {
  if (typeof setting?.registry !== "string") throw settingsError("not_a_handle");
  try {
    const registry = findRegistry(definitions, setting.registry);
    return { registry, entry: findEntry(registry, setting.key, "code") };
  } catch (error) {
    const { root, searched } = definitions.catalog;
    if (!hasCode(error, "not_found") || error.messageCode === "broken_entry" || searched.size === 0)
      throw error;
    const params = { reason: error.message, root, patterns: [...searched] };
    throw definitionError("not_discovered", params, { issues: error.issues });
  }
}
