import { DialboardError, type Issue, refusal } from "../model/error.ts";
import type { Json } from "../model/json.ts";
import type { Change } from "../model/values.ts";
import type { Database } from "../store/tables.ts";
import { type Author, commit, readLayers, type StoredLayers, toText } from "../store/values.ts";
import { type Audience, findEntry, listEntries, type Registry } from "./definitions.ts";
import type { Entry } from "./entry.ts";
import {
  addressedLayer,
  readInherited,
  requireUsable,
  sharedVersion,
  storedIn,
  type View,
} from "./layers.ts";
import { createQueue } from "./queue.ts";
import { checkReferences } from "./references.ts";
import { checkOwner } from "./scope.ts";
import { updatePath } from "./update-path.ts";
import { rulesFor, sectionIssues, valueIssues } from "./validate.ts";

export interface ChangeSet {
  registry: Registry;
  owner: string | undefined;
  changes: readonly Change[];
  author: Author;
  reason?: string | undefined;
}

/** Commits a change set whole or not at all, and returns its entries as they are afterwards. */
export type Writer = (changeSet: ChangeSet) => Promise<View[]>;

const MOST_TRIES = 50;

/**
 * The one write path. Hooks may be slow, so validation runs outside the transaction; the commit
 * then proves that nothing it saw has changed, and otherwise all of it runs again.
 */
export function createWriter(db: Database): Writer {
  // Within one process, writers to one layer take turns rather than undo each other's work.
  const inTurn = createQueue();

  return async (changeSet) => {
    const { registry, owner, author, reason } = changeSet;
    checkOwner(registry, owner);
    const edits = groupByEntry(changeSet);
    const scope = { registry: registry.name, owner };
    const keys = basisKeys(registry, [...edits.keys()]);

    return inTurn(`${registry.name}/${owner ?? ""}`, async () => {
      for (let tries = 0; tries < MOST_TRIES; tries++) {
        const layers = await readLayers(db, scope, keys);
        const { writes, files, after } = await plan(db, changeSet, edits, layers);
        const basis = { keys, layers };
        if (
          writes.length === 0 ||
          (await commit(db, { scope, author, reason, basis, writes, files }))
        ) {
          return [...edits.keys()].map((entry) => ({ entry, owner, layers: after }));
        }
      }
      throw new DialboardError("conflict", "Other writers kept changing these values. Try again.");
    });
  };
}

export function checkEditable({ key, editable }: Entry): void {
  if (!editable)
    throw refusal("not_editable", [{ key, path: [], message: "Only code can change this" }]);
}

function groupByEntry({ registry, changes, author }: ChangeSet): Map<Entry, Change[]> {
  const audience: Audience = author.via === "ui" || author.via === "token" ? "http" : "code";
  const edits = new Map<Entry, Change[]>();
  for (const change of changes) {
    const entry = findEntry(registry, change.key, audience);
    if (audience === "http") checkEditable(entry);
    edits.set(entry, [...(edits.get(entry) ?? []), change]);
  }
  return edits;
}

/** The changed keys, and those that a section's `validate` will look at. */
function basisKeys(registry: Registry, entries: Entry[]): string[] {
  const keys = entries.map((entry) => entry.key);
  const neighbours = rulesFor(registry, keys).flatMap(({ section }) =>
    listEntries(registry, "code", section).map((entry) => entry.key),
  );
  return [...new Set([...keys, ...neighbours])];
}

async function plan(
  db: Database,
  { registry, owner }: ChangeSet,
  edits: Map<Entry, Change[]>,
  layers: StoredLayers,
) {
  checkVersions(edits, owner, layers);
  const layer = addressedLayer(owner);
  const after = { ...layers, [layer]: new Map(layers[layer]) };
  const writes = [];
  const files: string[] = [];
  const issues: Issue[] = [];

  for (const [entry, changes] of edits) {
    const view = { entry, owner, layers };
    const before = storedIn(view);
    const next = { value: await applyChanges(view, changes), version: before.version + 1 };
    const wrong = next.value === undefined ? [] : await valueIssues(entry, next.value, owner);
    issues.push(...wrong);
    if (wrong.length > 0 || toText(next) === toText(before)) continue;
    const named = await checkReferences(db, registry.name, view, next.value ?? null);
    issues.push(...named.issues);
    files.push(...named.files);
    after[layer].set(entry.key, next);
    writes.push({ key: entry.key, before, after: next });
  }
  if (issues.length === 0) {
    const changedKeys = writes.map((write) => write.key);
    issues.push(...(await sectionIssues(registry, changedKeys, owner, after)));
  }
  if (issues.length > 0) throw refusal("invalid", issues);
  return { writes, files, after };
}

function checkVersions(
  edits: Map<Entry, Change[]>,
  owner: string | undefined,
  layers: StoredLayers,
) {
  const issues = [...edits].flatMap(([entry, changes]) => {
    const view = { entry, owner, layers };
    const now = { version: storedIn(view).version, sharedVersion: sharedVersion(view) };
    return (["version", "sharedVersion"] as const).flatMap((name) => {
      const stale = changes.find((change) => (change[name] ?? now[name]) !== now[name]);
      const message = `Has changed: its ${name} is ${now[name]}, not ${stale?.[name]}`;
      return stale ? [{ key: entry.key, path: [], message }] : [];
    });
  });
  if (issues.length > 0) throw refusal("conflict", issues);
}

/** What the addressed layer would hold after the changes. Undefined is unset. */
async function applyChanges(view: View, changes: Change[]): Promise<Json | undefined> {
  let value = storedIn(view).value;
  for (const change of changes) {
    if ("reset" in change) {
      value = undefined;
    } else if (change.path?.length) {
      const base =
        value === undefined ? requireUsable(view, await readInherited(view)).value : value;
      value = updatePath(change.key, base, change.path, change.value);
    } else {
      value = change.value;
    }
  }
  return value;
}
