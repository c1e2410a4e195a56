import type { Access } from "../../access/access.ts";
import type { Entry } from "../../catalog/compile/compile-entry.ts";
import type { CompiledRegistry } from "../../catalog/compile/compile-registries.ts";
import type { Audience } from "../../catalog/compile/find-entries.ts";
import { pathTo } from "../../groups/group-tree.ts";
import { findFieldUses } from "../../schema/find-fields.ts";
import {
  byCodeUnits,
  filterInTurns,
  forEachInTurns,
  sortInTurns,
} from "../../shared/async/turns.ts";
import type { Json, JsonObject } from "../../shared/json/json.ts";
import type { ExportFormat } from "../../shared/protocol/export-formats.ts";
import { GroupTree } from "../../store/group-tree.ts";
import { loadGroupTree } from "../../store/group-trees.ts";
import { layerOfRow } from "../../store/layers.ts";
import { findFile, readFileData } from "../../store/rows/file-rows.ts";
import { findGroupsOf, scanMemberships } from "../../store/rows/owner-rows.ts";
import { decodeValue, pageValues, scanValues, type ValueRow } from "../../store/rows/value-rows.ts";
import { fileIdOf } from "../fields/uploads.ts";
import { checkStoredValue } from "../inspect/stored-problems.ts";
import type { Project } from "../project.ts";
import { valueAsRead } from "../read/parse-stored.ts";
import { FORMAT_VERSION } from "./parse-document.ts";

export interface ExportOptions {
  format: ExportFormat;
  owners: boolean;
  audience: Audience;
  /** Only what this allows to be read is exported. */
  access: Access;
  onProgress?(valuesDone: number): void;
}

/** A value at a path of object keys. The leaves of one object must be consecutive. */
type Leaf = [path: string[], value: Json];

/** Whether an export holds an entry, which is also whether an import may replace it. */
export function isTransferable(entry: Entry | undefined, audience: Audience): entry is Entry {
  return entry !== undefined && (audience === "code" || (entry.readable && entry.editable));
}

/** An object that has no leaves is still written, because an import replaces only what it finds. */
async function* orEmpty(path: string[], all: AsyncGenerator<Leaf>): AsyncGenerator<Leaf> {
  const first = await all.next();
  if (first.done) yield [path, {}];
  else yield first.value;
  yield* all;
}

/** One export, with what it has gathered so far. */
interface Exporting extends ExportOptions {
  project: Project;
  /** The ids of the files that its values refer to. */
  files: Set<string>;
  invalid: Set<string>;
  valuesDone: number;
}

/** The part of an export that one registry has. */
interface RegistryExport {
  run: Exporting;
  registry: CompiledRegistry;
  tree: GroupTree;
  base: string[];
  /** Whether the caller may read only a part of the registry. */
  isLimited: boolean;
}

export async function* leaves(project: Project, options: ExportOptions): AsyncGenerator<Leaf> {
  const run: Exporting = {
    ...options,
    project,
    files: new Set(),
    invalid: new Set(),
    valuesDone: 0,
  };
  yield [["format"], FORMAT_VERSION];
  const registries = [...project.definitions().registries.values()]
    .filter(({ name }) => options.access.definitionsIn(name))
    .sort((a, b) => (a.name < b.name ? -1 : 1));
  if (registries.length === 0) yield [["registries"], {}];
  for (const registry of registries) yield* registryLeaves(run, registry);
  yield* fileLeaves(run);
  if (run.invalid.size > 0) yield [["leftOutAsInvalid"], [...run.invalid]];
}

async function* registryLeaves(run: Exporting, registry: CompiledRegistry): AsyncGenerator<Leaf> {
  const { project, access } = run;
  const { name } = registry;
  const base = ["registries", name];
  const tree =
    registry.owner === undefined ? new GroupTree() : await loadGroupTree(project.db, name);
  const part = { run, registry, tree, base, isLimited: !access.may("read", { registry: name }) };

  const shared = await readableRows(part, "shared");
  if (access.maySome("read", { registry: name }))
    yield* orEmpty([...base, "shared"], valuesOf(part, [...base, "shared"], shared));
  if (registry.owner === undefined) return;
  yield* locksOf(part, [...base, "locks"], shared);

  const visible = await filterInTurns(tree.keys(), (id) =>
    access.maySeeGroup(name, pathTo(tree, id)),
  );
  const groups = new Set(await sortInTurns(visible, byCodeUnits));
  if (groups.size > 0) yield* groupLeaves(part, groups);
  if (!run.owners) return;
  yield* orEmpty([...base, "owners"], ownerLeaves(part));
  if (groups.size > 0) yield* orEmpty([...base, "members"], memberLeaves(part, groups));
}

async function* groupLeaves(part: RegistryExport, ids: ReadonlySet<string>): AsyncGenerator<Leaf> {
  const byGroup = new Map<string | undefined, ValueRow[]>();
  await forEachInTurns(await readableRows(part, "group"), (row) => {
    const { group } = layerOfRow(row);
    byGroup.set(group, [...(byGroup.get(group) ?? []), row]);
  });
  for (const id of ids) {
    const { title = id, parent } = part.tree.get(id) ?? {};
    const at = [...part.base, "groups", id];
    const rows = byGroup.get(id) ?? [];
    yield [[...at, "title"], title];
    if (parent !== undefined && ids.has(parent)) yield [[...at, "parent"], parent];
    yield* valuesOf(part, [...at, "values"], rows);
    yield* locksOf(part, [...at, "locks"], rows);
  }
}

async function* ownerLeaves(part: RegistryExport): AsyncGenerator<Leaf> {
  const { db } = part.run.project;
  const registry = part.registry.name;
  for await (const page of pageValues(db, { registry })) {
    const rows = page.filter((row) => layerOfRow(row).owner !== undefined);
    const owners = part.isLimited && part.tree.size > 0 ? rows.map(({ owner }) => owner) : [];
    const groups = await findGroupsOf(db, registry, owners);
    for (const row of rows) {
      if (!mayRead(part, row, groups.get(row.owner))) continue;
      const value = await exportable(part, row);
      if (value !== undefined) yield [[...part.base, "owners", row.owner, row.key], value];
    }
  }
}

async function* memberLeaves(
  { run, registry, base }: RegistryExport,
  groups: ReadonlySet<string>,
): AsyncGenerator<Leaf> {
  for await (const [owner, group] of scanMemberships(run.project.db, registry.name))
    if (groups.has(group)) yield [[...base, "members", owner], group];
}

async function* fileLeaves({ project, files }: Exporting): AsyncGenerator<Leaf> {
  for (const id of [...files].sort()) {
    const file = await findFile(project.db, id);
    const data = await readFileData(project.db, id);
    if (!file || !data) continue;
    const { key, name, type } = file;
    const { registry, owner = "", group } = layerOfRow(file);
    const layer: JsonObject = group === undefined ? { owner } : { owner, group };
    const base64 = Buffer.from(data).toString("base64");
    yield [["files", id], { registry, key, ...layer, name, type, base64 }];
  }
}

function mayRead({ run, tree, isLimited }: RegistryExport, row: ValueRow, ownersGroup?: string) {
  if (!isLimited) return true;
  const layer = layerOfRow(row);
  const groups = pathTo(tree, layer.group ?? ownersGroup);
  return run.access.may("read", { ...layer, groups }, row.key);
}

async function readableRows(part: RegistryExport, only: "shared" | "group"): Promise<ValueRow[]> {
  const rows: ValueRow[] = [];
  for await (const row of scanValues(part.run.project.db, { registry: part.registry.name, only }))
    if (mayRead(part, row)) rows.push(row);
  return rows;
}

/** The valid values of some rows, each with its key. */
async function* valuesOf(
  part: RegistryExport,
  at: string[],
  rows: ValueRow[],
): AsyncGenerator<Leaf> {
  for (const row of rows) {
    const value = await exportable(part, row);
    if (value !== undefined) yield [[...at, row.key], value];
  }
}

function locksOf({ run, registry }: RegistryExport, at: string[], rows: ValueRow[]): Leaf[] {
  return rows.flatMap(({ key, lock }): Leaf[] =>
    lock !== null && isTransferable(registry.entries.get(key), run.audience)
      ? [[[...at, key], lock]]
      : [],
  );
}

/** Undefined if the export leaves the row's value out. */
async function exportable(
  { run, registry }: RegistryExport,
  row: ValueRow,
): Promise<Json | undefined> {
  const entry = registry.entries.get(row.key);
  if (!isTransferable(entry, run.audience) || entry.secret) return undefined;
  const stored = decodeValue(run.project.vault, row);
  if (stored.sealed || stored.value === undefined) return undefined;
  if (stored.unreadable || (await checkStoredValue(entry, stored))?.kind === "value") {
    run.invalid.add(`${registry.name}: ${row.key}`);
    return undefined;
  }
  const value = (await valueAsRead(entry, stored)) ?? null;
  const { fields, checker } = entry.schema;
  for (const use of fields.length > 0 ? findFieldUses(checker, value) : [])
    if (fields[use.field]?.file) run.files.add(fileIdOf(use.value));
  run.valuesDone++;
  if (run.valuesDone % 1000 === 0) run.onProgress?.(run.valuesDone);
  return value;
}
