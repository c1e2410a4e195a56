import type { TranslateLabel } from "../../shared/messages/label.ts";

/** The first of these that is in the root is the config file. */
export const CONFIG_FILES = ["ts", "mts", "js", "mjs", "cjs"].map(
  (ext) => `dialboard.config.${ext}`,
);

export const DEFINITIONS_FOLDER = "lib/definitions";

/** The pattern for the definition files in a folder. */
export const patternFor = (folder: string) => `${folder}/**/*.{ts,mts,js,mjs}`;

export interface LanguageOptions {
  /** Translates the labels that have only one language, such as those inside JSON Schemas. */
  translate?: TranslateLabel | undefined;
  /** By language and id, ICU messages that replace Dialboard's own, or that add a language. */
  messages?: Readonly<Record<string, Readonly<Record<string, string>>>> | undefined;
}

/** The default export of `dialboard.config.ts`. */
export interface DialboardConfig extends LanguageOptions {
  /** Glob patterns of definition files, relative to the root. They replace the default one. */
  patterns?: readonly string[] | undefined;
  /** Folders or packages. Each may have a module `registries`, and modules that registries name. */
  apps?: readonly string[] | undefined;
  /** The file that `dialboard generate` writes, relative to the root. */
  generated?: string | undefined;
}
