import { setImmediate as yieldToEventLoop } from "node:timers/promises";
import { inBatches } from "../../async/batch.ts";
import { issueMessage } from "../../errors/issue-messages.ts";
import type { Issue } from "../../errors/issues.ts";
import { issueAt } from "../../errors/issues.ts";
import { refusal } from "../../errors/refusal.ts";
import type { Change } from "../../protocol/values.ts";
import type { Commit, Write } from "../../store/commit.ts";
import type { LayerLoader } from "../../store/layer-loader.ts";
import type { Author } from "../../store/rows/change-log.ts";
import type { NewFile } from "../../store/rows/file-rows.ts";
import type { StateRow } from "../../store/rows/state-row.ts";
import {
  decodeLayers,
  type RowsByLayer,
  type StoredLayers,
  type ValueStore,
} from "../../store/rows/value-rows.ts";
import type { Entry } from "../compile-entry.ts";
import type { CompiledRegistry } from "../compile-registries.ts";
import type { Audience } from "../find-entries.ts";
import { findEntry, listEntries } from "../find-entries.ts";
import { generationOf } from "../generations.ts";
import { addressedLayer, type LoadedEntry, storedIn } from "../read/effective-value.ts";
import { checkOwner, layersOf } from "../read/load-entries.ts";
import { newerKeys } from "../renamed-keys.ts";
import { applyChanges, checkAllowed, staleVersions } from "./apply-changes.ts";
import { checkReferences } from "./check-references.ts";
import { rulesFor, sectionIssues, valueIssues } from "./validate.ts";

/** The changes to one layer of one registry. No two parts of a change set have the same layer. */
export interface LayerChanges {
  registry: CompiledRegistry;
  owner: string | undefined;
  changes: readonly Change[];
}

export interface ChangeSet {
  parts: readonly LayerChanges[];
  author: Author;
  audience: Audience;
  reason?: string | undefined;
  /** Allows changes to locked entries, for operations that restore or fix stored values. */
  ignoreLocks?: boolean;
  /** Files that arrive with the changes, by id. */
  incoming?: ReadonlyMap<string, NewFile>;
  /** Issues that the caller has already found, so that one error lists them all. */
  issues?: readonly Issue[];
  onProgress?(partsDone: number): void;
}

export interface Plan extends Pick<Commit, "readSet" | "writes" | "files" | "newFiles"> {
  /** The entries that the change set names, as they are after it. */
  loadedEntries: LoadedEntry[];
}

const PARTS_IN_QUERY = 200;

/** Computes and validates what a change set would store. Throws if any change is refused. */
export async function plan(
  storage: ValueStore & { load: LayerLoader },
  changeSet: ChangeSet,
  state: StateRow,
): Promise<Plan> {
  // Shared layers go first, because owners' changes are validated against the new shared values.
  const parts = changeSet.parts.toSorted(
    (a, b) => Number(a.owner !== undefined) - Number(b.owner !== undefined),
  );
  const planned: Awaited<ReturnType<typeof planPart>>[] = [];
  const sharedWrites: Write[] = [];
  for (const batch of inBatches(parts, PARTS_IN_QUERY)) {
    const prepared = batch.map((part) => preparePart(part, changeSet.audience, state));
    const rows = await storage.load(
      batch.flatMap(layersOf),
      prepared.flatMap(({ keys }) => keys),
    );
    for (const part of prepared) {
      const next = await planPart(storage, changeSet, part, { rows, sharedWrites, state });
      if (part.owner === undefined) sharedWrites.push(...next.writes);
      planned.push(next);
    }
    if (batch.length === PARTS_IN_QUERY) {
      changeSet.onProgress?.(planned.length);
      await yieldToEventLoop();
    }
  }
  const issues = [...(changeSet.issues ?? []), ...planned.flatMap((each) => each.issues)];
  if (issues.length > 0) throw refusal("invalid", issues);
  const files = [...new Set(planned.flatMap((each) => each.files))];
  return {
    files,
    newFiles: files.flatMap((id) => changeSet.incoming?.get(id) ?? []),
    readSet: planned.map((each) => each.readSet),
    writes: planned.flatMap((each) => each.writes),
    loadedEntries: planned.flatMap((each) => each.loadedEntries),
  };
}

/** Groups one layer's changes by entry, and lists the keys that must be read to validate them. */
function preparePart(part: LayerChanges, audience: Audience, state: StateRow) {
  const { registry, owner } = part;
  checkOwner(registry, owner);
  const edits = groupByEntry(part, audience);
  const keys = keysToRead(registry, [...edits.keys()]);
  for (const [key, to] of newerKeys(state, registry)) {
    if (keys.includes(key))
      throw refusal("not_editable", [issueAt(key, issueMessage("renamed", { to }))]);
  }
  return { registry, owner, edits, keys };
}

async function planPart(
  storage: ValueStore,
  changeSet: ChangeSet,
  { registry, owner, edits, keys }: ReturnType<typeof preparePart>,
  {
    rows,
    sharedWrites,
    state,
  }: { rows: RowsByLayer; sharedWrites: readonly Write[]; state: StateRow },
) {
  const address = { registry: registry.name, owner };
  const stored = decodeLayers(storage.vault, rows, address, keys);
  const layers = copyOf(stored);
  for (const write of sharedWrites)
    if (write.registry === registry.name) layers.shared.set(write.key, write.after);

  // If the change set may span several layers, each issue includes its registry and owner.
  const locate = (issue: Issue): Issue =>
    changeSet.parts.length > 1 || changeSet.issues ? { ...address, ...issue } : issue;
  for (const [entry, changes] of edits)
    checkAllowed({ entry, owner, layers }, registry, changes, changeSet);
  const stale = [...edits].flatMap(([entry, changes]) =>
    staleVersions({ entry, owner, layers }, changes),
  );
  if (stale.length > 0) throw refusal("conflict", stale.map(locate));

  const after = copyOf(layers);
  const writes: Write[] = [];
  const files: string[] = [];
  const issues: Issue[] = [];
  for (const [entry, changes] of edits) {
    const loaded = { entry, owner, layers };
    const before = storedIn(loaded);
    const { value, lock, touched } = await applyChanges(loaded, changes, changeSet.reason);
    const entryIssues =
      touched && value !== undefined ? await valueIssues(entry, value, owner) : [];
    issues.push(...entryIssues);
    if (entryIssues.length > 0) continue;
    // Setting a secret always counts as a change. Otherwise a caller could confirm a guessed value.
    const valueChanged =
      touched &&
      ((before.sealed ?? before.unreadable) !== undefined ||
        JSON.stringify(value) !== JSON.stringify(before.value));
    if (!valueChanged && lock === before.lock) continue;
    if (valueChanged && value !== undefined) {
      const references = await checkReferences(
        storage.db,
        registry.name,
        loaded,
        value,
        changeSet.incoming,
      );
      issues.push(...references.issues);
      files.push(...references.files);
    }
    const version = (before.version || state.erasedVersion) + 1;
    // Keep the value secret: in a rolling deploy, newer definitions may have made the entry secret.
    const sealed = value === undefined ? undefined : before.sealed;
    const next = valueChanged ? { value, lock, version, sealed } : { ...before, lock, version };
    after[addressedLayer(owner)].set(entry.key, next);
    writes.push({
      ...address,
      key: entry.key,
      before,
      after: next,
      valueChanged,
      secret: entry.secret || sealed !== undefined,
      generation: (valueChanged ? undefined : before.row?.generation) ?? generationOf(entry),
    });
  }
  if (issues.length === 0) {
    const changedKeys = writes.filter((write) => write.valueChanged).map((write) => write.key);
    issues.push(...(await sectionIssues(registry, changedKeys, owner, after)));
  }
  const loadedEntries = [...edits.keys()].map((entry) => ({ entry, owner, layers: after }));
  return {
    readSet: { ...address, keys, layers: stored },
    writes,
    files,
    loadedEntries,
    issues: issues.map(locate),
  };
}

function copyOf({ shared, owner }: StoredLayers): StoredLayers {
  return { shared: new Map(shared), owner: new Map(owner) };
}

function groupByEntry(
  { registry, changes }: LayerChanges,
  audience: Audience,
): Map<Entry, Change[]> {
  const edits = new Map<Entry, Change[]>();
  for (const change of changes) {
    const entry = findEntry(registry, change.key, audience);
    const earlier = edits.get(entry) ?? [];
    earlier.push(change);
    edits.set(entry, earlier);
  }
  return edits;
}

/** The changed keys, and the keys that a section's `validate` hook will read. */
function keysToRead(registry: CompiledRegistry, entries: Entry[]): string[] {
  const keys = entries.map((entry) => entry.key);
  const sectionKeys = rulesFor(registry, keys).flatMap(({ section }) =>
    listEntries(registry, "code", section).map((entry) => entry.key),
  );
  return [...new Set([...keys, ...sectionKeys])];
}

/** Gathers changes into one part for each layer. */
export function toParts(
  changes: Iterable<Omit<LayerChanges, "changes"> & { change: Change }>,
): LayerChanges[] {
  const parts = new Map<string, LayerChanges & { changes: Change[] }>();
  for (const { registry, owner, change } of changes) {
    const id = JSON.stringify([registry.name, owner]);
    const part = parts.get(id) ?? { registry, owner, changes: [] };
    part.changes.push(change);
    parts.set(id, part);
  }
  return [...parts.values()];
}
