import { z } from "zod";
import type { CompiledRegistry } from "../../catalog/compile/compile-registries.ts";
import type { Audience } from "../../catalog/compile/find-entries.ts";
import { lookUpEntry } from "../../catalog/compile/find-entries.ts";
import { parseLayer } from "../../catalog/compile/parse-layer.ts";
import type { RegistryGroupChanges } from "../../groups/plan-groups.ts";
import { createPause, forEachInTurns } from "../../shared/async/turns.ts";
import { issueMessage } from "../../shared/errors/create-message.ts";
import { DialboardError } from "../../shared/errors/dialboard-error.ts";
import type { Issue } from "../../shared/errors/issues.ts";
import { errorAsIssue, issueAt } from "../../shared/errors/issues.ts";
import type { Message } from "../../shared/errors/message.ts";
import { failWith } from "../../shared/errors/zod-issues.ts";
import { groupFields } from "../../shared/input/group-input.ts";
import { parseInput } from "../../shared/input/parse-input.ts";
import { whyNotJson } from "../../shared/input/storable-json.ts";
import { groupId, storableText } from "../../shared/input/storable-text.ts";
import { isJsonObject, type Json, type JsonObject, own } from "../../shared/json/json.ts";
import type { Layer } from "../../shared/protocol/layers.ts";
import type { Change, LayerHolder } from "../../shared/protocol/values.ts";
import { columnsOf, layerOfRow } from "../../store/layers.ts";
import { findFile, type NewFile } from "../../store/rows/file-rows.ts";
import { scanValues } from "../../store/rows/value-rows.ts";
import { isoTime } from "../../store/time.ts";
import { isSealed } from "../../store/vault.ts";
import { typeOfFile } from "../fields/file-types.ts";
import { type OperationRequest, runWithPreview } from "../operations/preview.ts";
import type { Project } from "../project.ts";
import { migrateChange } from "../upgrade/migrate-values.ts";
import { type LayerChanges, toParts } from "../write/change-set.ts";
import { isTransferable } from "./export-leaves.ts";
import { groupChangesIn } from "./import-groups.ts";

// `z.record()` would copy the object, and lose a key named __proto__. Null is accepted because YAML
// parses an empty value as null.
const fields = z
  .custom<JsonObject | null>(
    (value) => value === null || isJsonObject(value as Json),
    failWith(issueMessage("wrong_type", { types: ["object"] })),
  )
  .transform((value) => value ?? {});
const documentSchema = z.strictObject({
  format: z.number(),
  registries: fields,
  files: fields.optional(),
  leftOutAsInvalid: z.unknown().optional(),
});
const registrySchema = z
  .strictObject({ shared: fields, locks: fields, groups: fields, owners: fields, members: fields })
  .partial();
const groupSchema = groupFields.extend({ values: fields.optional(), locks: fields.optional() });
const lockReason = storableText(0, 1000);
const fileSchema = z.strictObject({
  registry: storableText(1, 100),
  key: storableText(1, 1000),
  owner: storableText(0, 255),
  group: groupId.optional(),
  name: storableText(1, 255),
  type: z.string(),
  base64: z.string(),
});

interface ImportOptions {
  /** Also resets and unlocks what the file leaves out, in the registries and layers that it has. */
  replace: boolean;
  onProgress?(done: number, total: number): void;
}

type Planned = Omit<LayerChanges, "changes"> & { change: Change };

const idOf = ({ owner, group }: LayerHolder, key: string, isLock: boolean) =>
  JSON.stringify([owner, group, key, isLock]);

/** Applies a parsed export, all or nothing. A refusal lists every unknown key and invalid value. */
export async function importValues(
  project: Project,
  request: OperationRequest,
  document: JsonObject,
  { replace, onProgress }: ImportOptions,
) {
  const { registries, files = {} } = parseInput(documentSchema, document, { name: "file" });
  const issues: Issue[] = [];
  const planned: Planned[][] = [];
  const groupChanges: RegistryGroupChanges[] = [];
  let skipped: string[] = [];
  const pause = createPause();
  for (const [name, given] of Object.entries(registries)) {
    const registry = project.definitions().registries.get(name);
    if (!registry) {
      issues.push(issueAt(name, issueMessage("unknown_registry")));
      continue;
    }
    const layers = await parseLayers(name, given, issues);
    const { groups, members } = layers;
    if (groups || members) {
      const found = await groupChangesIn(
        project,
        request.access,
        registry,
        { groups, members },
        replace,
      );
      groupChanges.push(found.changes);
      skipped = skipped.concat(found.skipped);
    }
    const fromFile = await changesIn(registry, layers, request.audience, issues);
    for (const each of fromFile) {
      const entry = registry.entries.get(each.change.key);
      if (!entry?.migrate) continue;
      each.change = await migrateChange(entry, each.owner, each.change);
      await pause();
    }
    planned.push(fromFile);
    if (replace)
      planned.push(await changesToReplace(project, registry, layers, fromFile, request.audience));
  }

  const parts = await toParts(...planned);
  return runWithPreview(
    project,
    { ...request, author: { ...request.author, via: "import" } },
    {
      parts,
      groupChanges,
      issues,
      ignoreLocks: true,
      incoming: await incomingFiles(project, files),
      onProgress: (done) => onProgress?.(done, parts.length),
    },
    skipped,
  );
}

type LayersInFile = Awaited<ReturnType<typeof parseLayers>>;

async function parseLayers(name: string, given: Json, issues: Issue[]) {
  const { shared, locks, groups, owners, members, ...others } = parseInput(fields, given, { name });
  for (const key of Object.keys(others))
    issues.push({ registry: name, ...issueAt(key, issueMessage("unknown_layer")) });
  const layers = parseInput(registrySchema, { shared, locks, groups, owners, members }, { name });
  const parsedGroups = new Map<string, z.output<typeof groupSchema>>();
  await forEachInTurns(Object.keys(layers.groups ?? {}), (id) =>
    parsedGroups.set(id, parseInput(groupSchema, layers.groups?.[id] ?? {}, { name: id })),
  );
  return { ...layers, groups: layers.groups && parsedGroups };
}

async function changesIn(
  registry: CompiledRegistry,
  layers: LayersInFile,
  audience: Audience,
  issues: Issue[],
): Promise<Planned[]> {
  const planned: Planned[] = [];
  const seenIds = new Set<string>();

  function refuse(holder: LayerHolder, key: string, message: Message): undefined {
    issues.push({ registry: registry.name, ...holder, ...issueAt(key, message) });
  }

  function add(
    holder: LayerHolder,
    key: string,
    change: { value: Json } | { locked: true; reason: string },
  ) {
    const entry = lookUpEntry(registry, key, audience);
    if (!entry) return refuse(holder, key, issueMessage("unknown_entry"));
    if (audience !== "code" && !entry.editable)
      return refuse(holder, key, issueMessage("not_importable"));
    if ("locked" in change && registry.owner === undefined)
      return refuse(holder, key, issueMessage("lock_without_owners"));
    const notJson = "value" in change && whyNotJson(change.value);
    if (notJson) return refuse(holder, key, notJson);
    const id = idOf(holder, entry.key, "locked" in change);
    if (seenIds.has(id)) return refuse(holder, entry.key, issueMessage("given_twice"));
    seenIds.add(id);
    planned.push({ registry, ...holder, change: { key: entry.key, ...change } });
  }

  function addLayer(holder: LayerHolder, values: JsonObject = {}, locks: JsonObject = {}) {
    for (const [key, value] of Object.entries(values)) add(holder, key, { value });
    for (const [key, given] of Object.entries(locks)) {
      const { data: reason } = lockReason.safeParse(given ?? "");
      if (reason === undefined) refuse(holder, key, issueMessage("wrong_lock_reason"));
      else add(holder, key, { locked: true, reason });
    }
  }
  addLayer({}, layers.shared, layers.locks);
  await forEachInTurns(layers.groups ?? [], ([group, { values, locks }]) =>
    addLayer({ group }, values, locks),
  );
  const { owners = {} } = layers;
  await forEachInTurns(Object.keys(owners), (owner) => {
    try {
      parseLayer({ registry, owner });
      addLayer({ owner }, parseInput(fields, owners[owner], { name: "values" }));
    } catch (error) {
      if (!(error instanceof DialboardError)) throw error;
      issues.push({ registry: registry.name, owner, ...errorAsIssue("", error) });
    }
  });
  return planned;
}

/**
 * The resets and unlocks for everything that the file omits. Secrets are not reset, because an
 * export never contains them.
 */
async function changesToReplace(
  project: Project,
  registry: CompiledRegistry,
  { owners, groups }: LayersInFile,
  fromFile: Planned[],
  audience: Audience,
) {
  function isReplaced({ owner, group }: LayerHolder): boolean {
    if (group !== undefined) return groups?.has(group) ?? false;
    return owner === undefined || (owners !== undefined && registry.owner !== undefined);
  }
  const inFile = new Set<string>();
  await forEachInTurns(fromFile, (each) =>
    inFile.add(idOf(each, each.change.key, "locked" in each.change)),
  );
  const planned: Planned[] = [];
  const only = owners || groups ? undefined : "shared";
  for await (const row of scanValues(project.db, { registry: registry.name, only })) {
    const { key, value, lock } = row;
    const entry = registry.entries.get(key);
    const holder = layerOfRow(row);
    if (!isTransferable(entry, audience) || !isReplaced(holder)) continue;
    if (
      value !== null &&
      !entry.secret &&
      !isSealed(value) &&
      !inFile.has(idOf(holder, key, false))
    )
      planned.push({ change: { key, reset: true }, ...holder, registry });
    if (lock !== null && registry.owner !== undefined && !inFile.has(idOf(holder, key, true)))
      planned.push({ change: { key, locked: false }, ...holder, registry });
  }
  return planned;
}

function layerOfFile(owner: string, group: string | undefined): Layer {
  if (group !== undefined) return { group };
  return owner === "" ? {} : { owner };
}

/** The exported files that the database lacks. Each is stored only if a new value refers to it. */
async function incomingFiles(project: Project, files: JsonObject): Promise<Map<string, NewFile>> {
  const incoming = new Map<string, NewFile>();
  for (const id of Object.keys(files)) {
    parseInput(z.uuid(), id, { name: "files" });
    if (await findFile(project.db, id)) continue;
    const { base64, registry, owner, group, ...file } = parseInput(fileSchema, own(files, id), {
      name: id,
    });
    const data = Buffer.from(base64, "base64");
    const key =
      project.definitions().registries.get(registry)?.renamed.get(file.key)?.key ?? file.key;
    const now = isoTime();
    incoming.set(id, {
      ...file,
      id,
      key,
      ...columnsOf({ registry, ...layerOfFile(owner, group) }),
      data,
      size: data.length,
      type: typeOfFile(data, file.type),
      uploadedBy: "import",
      uploadedAt: now,
      savedAt: now,
    });
  }
  return incoming;
}
