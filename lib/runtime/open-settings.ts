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
import { readFileData } from "../store/files.ts";
import { readLocation } from "./environment.ts";
import { openProject } from "./open-project.ts";
import { type SettingChange, subscribe } from "./subscribe.ts";

export interface OpenOptions {
  /** The project's root. By default `PROJECT_ROOT`, else `BASE_DIR`, else the working directory. */
  root?: string;
}

type Listener<Value> = (change: SettingChange<Value>) => unknown;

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
  /** Calls the listener for each later change to any layer, from any process. Returns its own undo. */
  subscribe(listener: Listener<unknown>): () => void;
  subscribe<Value>(setting: Setting<Value, unknown>, listener: Listener<Value>): () => void;
  /** The bytes of a file that a `field.file()` or `field.image()` value names. */
  readFile(file: FileValue): Promise<Uint8Array>;
  close(): Promise<void>;
}

export async function openProjectSettings(
  library: object,
  options: OpenOptions,
): Promise<Settings> {
  const project = await openProject(library, readLocation(process.env, options.root));
  const definitions = project.definitions();
  warnOnce(fileProblems(definitions.catalog));

  async function write(setting: Setting, change: Change, { owner, reason }: WriteOptions = {}) {
    const parts = [
      { registry: findRegistry(definitions, setting.registry), owner, changes: [change] },
    ];
    await project.write({ parts, reason, author: { via: "code" }, audience: "code" });
  }

  return {
    subscribe(first: Setting | Listener<unknown>, second?: Listener<never>) {
      if (typeof first === "function") return subscribe(project, {}, first);
      const { key } = findEntry(findRegistry(definitions, first.registry), first.key, "code");
      // As in `get`, the handle's type is that of the schema which decodes the values.
      return subscribe(project, { registry: first.registry, key }, second as Listener<unknown>);
    },
    async get<Value>(setting: Setting<Value, unknown>, { owner }: ReadOptions = {}) {
      const registry = findRegistry(definitions, setting.registry);
      const entry = findEntry(registry, setting.key, "code");
      const view = await viewEntry(project, registry, owner, entry);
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
      const data = await readFileData(project.db, id);
      if (!data) throw new DialboardError("not_found", `There is no file with the id ${id}.`);
      return data;
    },
    close: project.close,
  };
}
