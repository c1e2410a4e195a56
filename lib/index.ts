import { z } from "zod";
import { builtInsOf, exportsFor } from "./catalog/declare/built-in-registries.ts";
import { defineSettings } from "./catalog/declare/define-settings.ts";
import { defineWebhook } from "./catalog/declare/define-webhook.ts";
import { pick } from "./catalog/declare/field-pick.ts";
import { currentCatalog, importedCatalog } from "./catalog/registry/catalog.ts";
import { defineRegistry } from "./catalog/registry/define-registry.ts";
import { registerImports } from "./catalog/registry/register-imports.ts";
import type { OpenOptions, Settings } from "./runtime/in-code/settings-types.ts";
import { field as plainFields } from "./schema/field.ts";
import { DialboardError } from "./shared/errors/dialboard-error.ts";

export type { Section, SettingsRegistry } from "./catalog/declare/define-settings.ts";
export type {
  CodeRegistry as Registry,
  RegisterOptions,
  RegistryOptions,
} from "./catalog/registry/code-registry.ts";
export type { DialboardConfig } from "./catalog/registry/config.ts";
export type { LiveSettings, SettingChange, Snapshot } from "./runtime/in-code/settings-types.ts";
export type { LookupOption } from "./schema/server-fields.ts";
export type { Json } from "./shared/json/json.ts";
export type { Label } from "./shared/messages/label.ts";
export type { FileValue } from "./shared/protocol/file-value.ts";
export type { Problem } from "./shared/protocol/replies.ts";
export type { Setting } from "./shared/protocol/setting-handle.ts";

export type { Settings };
/** zod 4, for projects that have another version or none. */
export { DialboardError, defineRegistry, defineSettings, defineWebhook, registerImports, z };

// Declares the built-in registries first, so that no project can take their names.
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
  const { openProjectSettings } = await import("./runtime/in-code/open-settings.ts");
  return openProjectSettings(
    {
      DialboardError,
      defineRegistry,
      defineSettings,
      defineWebhook,
      field,
      openSettings,
      registerImports,
      z,
    },
    options,
  );
}
