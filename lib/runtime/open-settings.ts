import { DialboardError, refusal } from "../model/error.ts";
import { isJson, whyNotJson } from "../model/json.ts";
import type { Change } from "../model/values.ts";
import { fileProblems } from "../registry/discover.ts";
import { warnOnce } from "../registry/warn.ts";
import type { FileValue } from "../schema/server-fields.ts";
import type { Setting } from "../settings/declare.ts";
import { findEntry, findRegistry } from "../settings/definitions.ts";
import { read, requireUsable } from "../settings/layers.ts";
import { viewEntry } from "../settings/scope.ts";
import { createWriter } from "../settings/write.ts";
import { readFileData } from "../store/files.ts";
import { openDataFolder } from "./data-folder.ts";
import { readLocation } from "./environment.ts";
import { loadDefinitions } from "./load-definitions.ts";

export interface OpenOptions {
  /** The project's root. By default `PROJECT_ROOT`, else `BASE_DIR`, else the working directory. */
  root?: string;
}

interface ReadOptions {
  /** Whose layer to address. Without it, the shared layer. */
  owner?: string;
}

interface WriteOptions extends ReadOptions {
  /** Kept in the change log. */
  reason?: string;
}

/** A project's settings, for its own code. `editable` and `readable` don't apply here. */
export interface Settings {
  /** The value in force, decoded by the entry's schema. */
  get<Value>(setting: Setting<Value, unknown>, options?: ReadOptions): Promise<Value>;
  /** Validates, stores and logs a value, given in its stored JSON form. */
  set<Stored>(
    setting: Setting<unknown, Stored>,
    value: NoInfer<Stored>,
    options?: WriteOptions,
  ): Promise<void>;
  /** Removes an override, so that the layer below applies again. */
  reset(setting: Setting, options?: WriteOptions): Promise<void>;
  /** The bytes of a file that a `field.file()` or `field.image()` value names. */
  readFile(file: FileValue): Promise<Uint8Array>;
  close(): Promise<void>;
}

export async function openProjectSettings(
  library: object,
  options: OpenOptions,
): Promise<Settings> {
  const { root, dataDir } = readLocation(process.env, options.root);
  const definitions = await loadDefinitions(root, library);
  warnOnce(fileProblems(definitions.catalog));
  const db = await openDataFolder(dataDir);
  const writer = createWriter(db);

  async function write(setting: Setting, change: Change, { owner, reason }: WriteOptions = {}) {
    const registry = findRegistry(definitions, setting.registry);
    await writer({ registry, owner, reason, changes: [change], author: { via: "code" } });
  }

  return {
    async get<Value>(setting: Setting<Value, unknown>, { owner }: ReadOptions = {}) {
      const registry = findRegistry(definitions, setting.registry);
      const entry = findEntry(registry, setting.key, "code");
      const view = await viewEntry(db, registry, owner, entry);
      const { decoded } = requireUsable(view, await read(view));
      // The handle's type was inferred from the schema that has just decoded this value.
      return decoded as Value;
    },
    async set(setting, value, options) {
      const { key } = setting;
      if (!isJson(value))
        throw refusal("invalid", [{ key, path: [], message: `${whyNotJson(value)}` }]);
      await write(setting, { key, value: structuredClone(value) }, options);
    },
    reset: (setting, options) => write(setting, { key: setting.key, reset: true }, options),
    async readFile({ id }) {
      const data = await readFileData(db, id);
      if (!data) throw new DialboardError("not_found", `There is no file with the id ${id}.`);
      return data;
    },
    close: () => db.destroy(),
  };
}
