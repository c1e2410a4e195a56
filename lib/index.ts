import { DialboardError } from "./model/error.ts";
import { currentCatalog, importedCatalog } from "./registry/catalog.ts";
import { defineRegistry } from "./registry/code-registry.ts";
import type { OpenOptions, Settings } from "./runtime/settings-types.ts";
import { field as plainFields } from "./schema/field.ts";
import { builtInsOf, exportsFor } from "./settings/built-ins.ts";
import { defineSettings } from "./settings/declare.ts";
import { pick } from "./settings/pick.ts";

export type { Json } from "./model/json.ts";
export type { Problem } from "./model/replies.ts";
export type { Setting } from "./model/setting.ts";
export type { RegisterOptions, Registry, RegistryOptions } from "./registry/code-types.ts";
export type { DialboardConfig } from "./registry/discover.ts";
export type { Snapshot } from "./runtime/settings-types.ts";
export type { SettingChange } from "./runtime/subscribe.ts";
export type { FileValue, LookupOption } from "./schema/server-fields.ts";
export type { Section, SettingsRegistry } from "./settings/declare.ts";
export type { Settings };
export { DialboardError, defineRegistry, defineSettings };

// Declared now, so that no project can take their names.
builtInsOf(importedCatalog());
const bound = exportsFor(currentCatalog);

/** The registry "global": one value for the whole site. */
export const globalSettings = bound.globalSettings;
/** The registry "user": a value for each user, which they can edit themselves. */
export const userPreferences = bound.userPreferences;
/** The checks behind JSON Schema's `format` keyword. Register one to add a format. */
export const schemaFormats = bound.schemaFormats;
/** All registries, of both kinds. */
export const catalog = bound.catalog;

/** zod schemas for common kinds of setting, each with a control of its own. */
export const field = { ...plainFields, pick };

/** Opens the project's settings, with the same root and environment as the command. */
export async function openSettings(options: OpenOptions = {}): Promise<Settings> {
  // Loaded late, so that importing a definition file does not load a database driver.
  const { openProjectSettings } = await import("./runtime/open-settings.ts");
  return openProjectSettings(
    { DialboardError, defineRegistry, defineSettings, field, openSettings },
    options,
  );
}
