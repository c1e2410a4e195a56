import type { Entry } from "../../catalog/compile/compile-entry.ts";
import type { CompiledRegistry } from "../../catalog/compile/compile-registries.ts";
import { type Audience, findEntry, listEntries } from "../../catalog/compile/find-entries.ts";
import { parseLayer } from "../../catalog/compile/parse-layer.ts";
import { issueMessage } from "../../shared/errors/create-message.ts";
import { type Issue, issueAt } from "../../shared/errors/issues.ts";
import { refusal } from "../../shared/errors/refusal.ts";
import type { RegistryLayer } from "../../shared/protocol/layers.ts";
import type { Change } from "../../shared/protocol/values.ts";
import { groupsIn } from "../../store/layer-chain.ts";
import type { Write } from "../../store/planned-commit.ts";
import type { StateRow } from "../../store/rows/state-row.ts";
import type { StoredLayers, ValueStore } from "../../store/rows/value-rows.ts";
import { withValues } from "../../store/rows/value-rows.ts";
import type { LoadedEntry } from "../read/effective-value.ts";
import { newerKeys } from "../renamed-keys.ts";
import { checkAllowed, staleVersions } from "./apply-changes.ts";
import type { ChangeSet, LayerChanges } from "./change-set.ts";
import { planEntry } from "./plan-entry.ts";
import { rulesFor, sectionIssues } from "./validate.ts";

export interface PreparedLayer {
  registry: CompiledRegistry;
  layer: RegistryLayer;
  /** A group comes back whole: also with what only code may change, or what a lock covers. */
  isRestored: boolean;
  edits: Map<Entry, Change[]>;
  keys: string[];
}

/** Groups one layer's changes by entry, and lists the keys that must be read to validate them. */
export function prepareLayer(
  part: LayerChanges,
  audience: Audience,
  isRestored: boolean,
  state: StateRow,
): PreparedLayer {
  const { registry } = part;
  const layer = parseLayer(part);
  const edits = groupByEntry(part, isRestored ? "code" : audience);
  const keys = keysToRead(registry, [...edits.keys()]);
  for (const [key, to] of newerKeys(state, registry)) {
    if (keys.includes(key))
      throw refusal("not_editable", [issueAt(key, issueMessage("renamed", { to }))]);
  }
  return { registry, layer, isRestored, edits, keys };
}

const AS_CODE = { audience: "code", ignoreLocks: true } as const;

export interface LayerPlan {
  writes: Write[];
  /** The ids of the files that the new values refer to. */
  files: string[];
  /** The changed entries, as they will be. */
  loadedEntries: LoadedEntry[];
  unapproved: Issue[];
  issues: Issue[];
}

/** Computes and validates the writes to one layer. `layers` is its chain, as the change set has left it so far. */
export async function planLayer(
  { db }: ValueStore,
  changeSet: ChangeSet,
  { registry, layer, isRestored, edits }: PreparedLayer,
  layers: StoredLayers,
  state: StateRow,
): Promise<LayerPlan> {
  const { owner } = layer;
  const { access, showLabel } = changeSet;
  const placed = { groups: groupsIn(layers), ...layer };
  for (const { key } of edits.keys())
    if (!access.may("change", placed, key)) throw access.refusal("change");
  for (const [entry, changes] of edits)
    checkAllowed({ entry, owner, layers }, registry, changes, isRestored ? AS_CODE : changeSet);

  // If the change set may span several layers, each issue includes its layer.
  const locate = (issue: Issue): Issue =>
    changeSet.parts.length > 1 || changeSet.issues ? { ...layer, ...issue } : issue;
  const stale = [...edits].flatMap(([entry, changes]) =>
    staleVersions({ entry, owner, layers }, changes),
  );
  if (stale.length > 0) throw refusal("conflict", stale.map(locate));

  const after = layers.map((each) => withValues(each, new Map(each.values)));
  const writes: Write[] = [];
  const files: string[] = [];
  const issues: Issue[] = [];
  const unapproved: Issue[] = [];
  for (const [entry, changes] of edits) {
    const next = await planEntry(db, changeSet, layer, { entry, owner, layers }, changes, state);
    issues.push(...next.issues);
    files.push(...next.files);
    if (!next.write) continue;
    writes.push(next.write);
    after.at(-1)?.values.set(entry.key, next.write.after);
    if (entry.approval && entry.readable)
      unapproved.push(locate(issueAt(entry.key, issueMessage("needs_approval"))));
  }
  if (issues.length === 0) {
    const changedKeys = writes.filter((write) => write.valueChanged).map((write) => write.key);
    const maySee = (key: string) => access.may("read", placed, key);
    issues.push(
      ...(await sectionIssues(registry, changedKeys, { owner, layers: after }, maySee, showLabel)),
    );
  }
  const loadedEntries = [...edits.keys()].map((entry) => ({ entry, owner, layers: after }));
  return { writes, files, loadedEntries, unapproved, issues: issues.map(locate) };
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
