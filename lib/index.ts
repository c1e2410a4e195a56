import { DialboardError } from "./model/error.ts";
import type { OpenOptions, Settings } from "./runtime/open-settings.ts";
import { field } from "./schema/field.ts";
import { defineSettings, globalSettings, userPreferences } from "./settings/declare.ts";

export type { Json } from "./model/json.ts";
export type { DialboardConfig } from "./runtime/load-definitions.ts";
export type { FileValue, LookupOption } from "./schema/server-fields.ts";
export type { Section, Setting, SettingsRegistry } from "./settings/declare.ts";
export type { Settings };
export { DialboardError, defineSettings, field, globalSettings, userPreferences };

/** Opens the project's settings, with the same root and environment as the command. */
export async function openSettings(options: OpenOptions = {}): Promise<Settings> {
  // Loaded late, so that importing a definition file does not load a database driver.
  const { openProjectSettings } = await import("./runtime/open-settings.ts");
  const library = {
    DialboardError,
    defineSettings,
    field,
    globalSettings,
    openSettings,
    userPreferences,
  };
  return openProjectSettings(library, options);
}
