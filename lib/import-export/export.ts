import { settingsError } from "../errors/settings-errors.ts";
import { checkStoredValue, unloadedKeys } from "../inspect/stored-problems.ts";
import type { Json } from "../json/json.ts";
import type { ExportFormat } from "../protocol/export-formats.ts";
import { findFieldUses } from "../schema/find-fields.ts";
import type { Entry } from "../settings/compile-entry.ts";
import type { CompiledRegistry } from "../settings/compile-registries.ts";
import type { Audience } from "../settings/find-entries.ts";
import type { Project } from "../settings/project.ts";
import { valueAsRead } from "../settings/read/parse-stored.ts";
import { newerKeys } from "../settings/renamed-keys.ts";
import { fileIdOf } from "../settings/uploads.ts";
import { findFile, readFileData } from "../store/rows/file-rows.ts";
import { decodeValue, SHARED, scanValues, type ValueRow } from "../store/rows/value-rows.ts";
import { FORMAT_VERSION } from "./parse-document.ts";
import { SERIALIZERS } from "./serializers.ts";

interface ExportOptions {
  format: ExportFormat;
  owners: boolean;
  audience: Audience;
  onProgress?(valuesDone: number): void;
}

/** A value at a path of object keys. The leaves of one object must be consecutive. */
type Leaf = [path: string[], value: Json];

const STALL_MS = 10 * 60 * 1000;
const CHUNK_CHARACTERS = 64 * 1024;

/** Whether an export holds an entry, which is also whether an import may replace it. */
export function isTransferable(entry: Entry | undefined, audience: Audience): entry is Entry {
  return entry !== undefined && (audience === "code" || (entry.readable && entry.editable));
}

/** The text of an export, in chunks, so that the whole export is never in memory. */
export async function exportValues(project: Project, options: ExportOptions) {
  // If an export omitted these values, importing it with "replace" would reset them.
  const unloaded = await unloadedKeys(project);
  if (unloaded.length > 0) {
    throw settingsError("export_while_broken", { keys: unloaded.length });
  }
  const registries = [...project.definitions().registries.values()];
  const [renamed] = registries.flatMap((each) => [...newerKeys(project.feed.state, each).keys()]);
  if (renamed !== undefined) throw settingsError("export_renamed", { key: renamed });
  return chunksOfSnapshot(project, options);
}

async function* chunksOfSnapshot(project: Project, options: ExportOptions): AsyncGenerator<string> {
  const { db, close } = await project.openSnapshot();
  // An open snapshot stops the database from reusing space, so a stalled download is given up.
  const stalled = setTimeout(() => close().catch(() => {}), STALL_MS).unref();
  try {
    for await (const chunk of chunks({ ...project, db }, options)) {
      yield chunk;
      stalled.refresh();
    }
  } finally {
    clearTimeout(stalled);
    await close();
  }
}

async function* chunks(project: Project, options: ExportOptions): AsyncGenerator<string> {
  const { start, line, end } = SERIALIZERS[options.format];
  let text = start;
  let previous: string[] | undefined;
  for await (const [path, value] of leaves(project, options)) {
    text += line(previous, path, value);
    previous = path;
    if (text.length < CHUNK_CHARACTERS) continue;
    yield text;
    text = "";
  }
  yield text + end(previous ?? []);
}

async function* leaves(project: Project, options: ExportOptions): AsyncGenerator<Leaf> {
  const { owners, audience } = options;
  const files = new Set<string>();
  const leftOut = new Set<string>();
  let done = 0;

  async function exportable(registry: CompiledRegistry, row: ValueRow): Promise<Json | undefined> {
    const entry = registry.entries.get(row.key);
    const stored = decodeValue(project.vault, row);
    if (
      !isTransferable(entry, audience) ||
      entry.secret ||
      stored.sealed ||
      stored.value === undefined
    )
      return undefined;
    if (stored.unreadable || (await checkStoredValue(entry, stored))?.kind === "value")
      return void leftOut.add(`${registry.name}: ${row.key}`);
    const value = (await valueAsRead(entry, stored)) ?? null;
    for (const use of entry.schema.fields.length > 0
      ? findFieldUses(entry.schema.checker, value)
      : []) {
      if (entry.schema.fields[use.field]?.file) files.add(fileIdOf(use.value));
    }
    if (++done % 1000 === 0) options.onProgress?.(done);
    return value;
  }

  /**
   * An object that has no leaves is still written, because an import replaces only what it finds.
   */
  async function* layer(
    registry: CompiledRegistry,
    name: "shared" | "owners",
  ): AsyncGenerator<Leaf> {
    const base = ["registries", registry.name, name];
    let isEmpty = true;
    for await (const row of scanValues(project.db, {
      registry: registry.name,
      to: name === "shared" ? SHARED : undefined,
    })) {
      const value =
        name === "owners" && row.owner === SHARED ? undefined : await exportable(registry, row);
      if (value === undefined) continue;
      yield [name === "shared" ? [...base, row.key] : [...base, row.owner, row.key], value];
      isEmpty = false;
    }
    if (isEmpty) yield [base, {}];
  }

  yield [["format"], FORMAT_VERSION];
  for (const registry of [...project.definitions().registries.values()].sort((a, b) =>
    a.name < b.name ? -1 : 1,
  )) {
    yield* layer(registry, "shared");
    if (registry.owner === undefined) continue;
    for await (const { key, lock } of scanValues(project.db, {
      registry: registry.name,
      to: SHARED,
    })) {
      if (lock !== null && isTransferable(registry.entries.get(key), audience))
        yield [["registries", registry.name, "locks", key], lock];
    }
    if (owners) yield* layer(registry, "owners");
  }
  for (const id of [...files].sort()) {
    const [file, data] = [await findFile(project.db, id), await readFileData(project.db, id)];
    if (!file || !data) continue;
    const { registry, key, owner, name, type } = file;
    yield [
      ["files", id],
      { registry, key, owner, name, type, base64: Buffer.from(data).toString("base64") },
    ];
  }
  if (leftOut.size > 0) yield [["leftOutAsInvalid"], [...leftOut]];
}
