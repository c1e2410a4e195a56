import type { Entry } from "../../catalog/compile/compile-entry.ts";
import type { CompiledRegistry } from "../../catalog/compile/compile-registries.ts";
import type { Audience } from "../../catalog/compile/find-entries.ts";
import { pathTo } from "../../groups/group-tree.ts";
import { findFieldUses } from "../../schema/find-fields.ts";
import type { Json } from "../../shared/json/json.ts";
import type { Caller } from "../../shared/protocol/caller.ts";
import type { ExportFormat } from "../../shared/protocol/export-formats.ts";
import { may, maySeeRegistry, maySome } from "../../shared/protocol/grants.ts";
import { type GroupTree, loadGroupTree } from "../../store/group-trees.ts";
import { findFile, readFileData } from "../../store/rows/file-rows.ts";
import { GROUP_NAMES, holderOf, layerName, SHARED } from "../../store/rows/layer-names.ts";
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
  /** If given, only what this caller may read is exported. */
  caller?: Caller | undefined;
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

export async function* leaves(project: Project, options: ExportOptions): AsyncGenerator<Leaf> {
  const { owners, audience, caller } = options;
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

  /** The valid values of some rows, each with its key. */
  async function* valuesOf(
    registry: CompiledRegistry,
    base: string[],
    rows: ValueRow[],
  ): AsyncGenerator<Leaf> {
    for (const row of rows) {
      const value = await exportable(registry, row);
      if (value !== undefined) yield [[...base, row.key], value];
    }
  }
  const locksOf = (registry: CompiledRegistry, base: string[], rows: ValueRow[]) =>
    rows.flatMap(({ key, lock }): Leaf[] =>
      lock !== null && isTransferable(registry.entries.get(key), audience)
        ? [[[...base, key], lock]]
        : [],
    );

  async function* registryLeaves(registry: CompiledRegistry): AsyncGenerator<Leaf> {
    const { db } = project;
    const { name } = registry;
    const base = ["registries", name];
    const tree: GroupTree =
      registry.owner === undefined ? new Map() : await loadGroupTree(db, name);
    const placed = (layer: string, group = holderOf(layer).group) => ({
      registry: name,
      ...holderOf(layer),
      groups: pathTo(tree, group),
    });
    const isLimited = caller && !may(caller, "read", { registry: name });
    const mayRead = (row: ValueRow, group?: string) =>
      !isLimited || may(caller, "read", placed(row.owner, group), row.key);
    async function rowsBetween(from: string, to: string) {
      const rows: ValueRow[] = [];
      for await (const row of scanValues(db, { registry: name, from, to }))
        if (mayRead(row)) rows.push(row);
      return rows;
    }

    const shared = await rowsBetween(SHARED, SHARED);
    if (!isLimited || maySome(caller, "read", { registry: name }))
      yield* orEmpty([...base, "shared"], valuesOf(registry, [...base, "shared"], shared));
    if (registry.owner === undefined) return;
    yield* locksOf(registry, [...base, "locks"], shared);

    const isVisible = (group: string | undefined) =>
      group !== undefined && (!isLimited || maySome(caller, "read", placed(layerName({ group }))));
    const byGroup = new Map<string | undefined, ValueRow[]>();
    for (const row of tree.size > 0 ? await rowsBetween(GROUP_NAMES.from, GROUP_NAMES.to) : []) {
      const { group } = holderOf(row.owner);
      byGroup.set(group, [...(byGroup.get(group) ?? []), row]);
    }
    for (const [id, { title, parent }] of [...tree]
      .filter(([each]) => isVisible(each))
      .sort(([a], [b]) => (a < b ? -1 : 1))) {
      const [at, rows = []] = [[...base, "groups", id], byGroup.get(id)];
      yield [[...at, "title"], title];
      if (parent !== undefined && isVisible(parent)) yield [[...at, "parent"], parent];
      yield* valuesOf(registry, [...at, "values"], rows);
      yield* locksOf(registry, [...at, "locks"], rows);
    }
    if (!owners) return;

    async function* ownerLeaves(): AsyncGenerator<Leaf> {
      for await (const page of pageValues(db, { registry: name })) {
        const rows = page.filter((row) => holderOf(row.owner).owner !== undefined);
        const groups =
          isLimited && tree.size > 0
            ? await findGroupsOf(
                db,
                name,
                rows.map(({ owner }) => owner),
              )
            : undefined;
        for (const row of rows) {
          const value = mayRead(row, groups?.get(row.owner))
            ? await exportable(registry, row)
            : undefined;
          if (value !== undefined) yield [[...base, "owners", row.owner, row.key], value];
        }
      }
    }
    async function* memberLeaves(): AsyncGenerator<Leaf> {
      for await (const [owner, group] of scanMemberships(db, name))
        if (isVisible(group)) yield [[...base, "members", owner], group];
    }
    yield* orEmpty([...base, "owners"], ownerLeaves());
    if ([...tree.keys()].some(isVisible)) yield* orEmpty([...base, "members"], memberLeaves());
  }

  yield [["format"], FORMAT_VERSION];
  const registries = [...project.definitions().registries.values()].filter(
    ({ name }) => !caller || maySeeRegistry(caller, name),
  );
  if (registries.length === 0) yield [["registries"], {}];
  for (const registry of registries.sort((a, b) => (a.name < b.name ? -1 : 1)))
    yield* registryLeaves(registry);
  for (const id of [...files].sort()) {
    const [file, data] = [await findFile(project.db, id), await readFileData(project.db, id)];
    if (!file || !data) continue;
    const { registry, key, name, type } = file;
    const { owner = SHARED, group } = holderOf(file.owner);
    yield [
      ["files", id],
      {
        registry,
        key,
        owner,
        ...(group !== undefined && { group }),
        name,
        type,
        base64: Buffer.from(data).toString("base64"),
      },
    ];
  }
  if (leftOut.size > 0) yield [["leftOutAsInvalid"], [...leftOut]];
}
