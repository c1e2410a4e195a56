import type { Entry } from "../../catalog/compile/compile-entry.ts";
import type { CompiledRegistry } from "../../catalog/compile/compile-registries.ts";
import { type Audience, findEntry, listEntries } from "../../catalog/compile/find-entries.ts";
import { issueMessage } from "../../shared/errors/create-message.ts";
import { type Issue, issueAt } from "../../shared/errors/issues.ts";
import { refusal } from "../../shared/errors/refusal.ts";
import { forbidden } from "../../shared/protocol/forbidden.ts";
import { may } from "../../shared/protocol/grants.ts";
import type { Change, LayerAddress } from "../../shared/protocol/values.ts";
import type { Write } from "../../store/commit.ts";
import { groupsIn } from "../../store/layer-chain.ts";
import type { StateRow } from "../../store/rows/state-row.ts";
import type { StoredLayers, ValueStore } from "../../store/rows/value-rows.ts";
import { generationOf } from "../generations.ts";
import { sharedVersion, storedIn } from "../read/effective-value.ts";
import { addressOfLayer } from "../read/load-entries.ts";
import { newerKeys } from "../renamed-keys.ts";
import { applyChanges, checkAllowed, staleVersions } from "./apply-changes.ts";
import type { ChangeSet, LayerChanges } from "./change-set.ts";
import { checkReferences } from "./check-references.ts";
import { rulesFor, sectionIssues, valueIssues } from "./validate.ts";

export interface PreparedLayer {
  registry: CompiledRegistry;
  address: LayerAddress;
  edits: Map<Entry, Change[]>;
  keys: string[];
}

/** Groups one layer's changes by entry, and lists the keys that must be read to validate them. */
export function prepareLayer(
  part: LayerChanges,
  audience: Audience,
  state: StateRow,
): PreparedLayer {
  const { registry } = part;
  const address = addressOfLayer(part);
  const edits = groupByEntry(part, audience);
  const keys = keysToRead(registry, [...edits.keys()]);
  for (const [key, to] of newerKeys(state, registry)) {
    if (keys.includes(key))
      throw refusal("not_editable", [issueAt(key, issueMessage("renamed", { to }))]);
  }
  return { registry, address, edits, keys };
}

/** Computes and validates the writes to one layer. `layers` is its chain, as the change set has left it so far. */
export async function planLayer(
  { db }: ValueStore,
  changeSet: ChangeSet,
  { registry, address, edits }: PreparedLayer,
  layers: StoredLayers,
  state: StateRow,
) {
  const { owner, group } = address;
  const { caller, showLabel } = changeSet;
  const placed = { registry: registry.name, owner, group, groups: groupsIn(layers) };
  for (const { key } of edits.keys())
    if (caller && !may(caller, "change", placed, key)) throw forbidden(caller, "change");

  // If the change set may span several layers, each issue includes its layer.
  const locate = (issue: Issue): Issue =>
    changeSet.parts.length > 1 || changeSet.issues ? { ...address, ...issue } : issue;
  for (const [entry, changes] of edits)
    checkAllowed({ entry, owner, layers }, registry, changes, changeSet);
  const stale = [...edits].flatMap(([entry, changes]) =>
    staleVersions({ entry, owner, layers }, changes),
  );
  if (stale.length > 0) throw refusal("conflict", stale.map(locate));

  const after = layers.map(({ owner, group, values }) => ({
    owner,
    group,
    values: new Map(values),
  }));
  const writes: Write[] = [];
  const files: string[] = [];
  const issues: Issue[] = [];
  const unapproved: Issue[] = [];
  for (const [entry, changes] of edits) {
    const loaded = { entry, owner, layers };
    const before = storedIn(loaded);
    const { value, lock, touched } = await applyChanges(loaded, changes, changeSet.reason);
    const entryIssues =
      touched && value !== undefined ? await valueIssues(entry, value, address, showLabel) : [];
    issues.push(...entryIssues);
    if (entryIssues.length > 0) continue;
    // Setting a secret always counts as a change. Otherwise a caller could confirm a guessed value.
    const valueChanged =
      touched &&
      ((before.sealed ?? before.unreadable) !== undefined ||
        JSON.stringify(value) !== JSON.stringify(before.value));
    if (!valueChanged && lock === before.lock) continue;
    if (valueChanged && value !== undefined) {
      const references = await checkReferences(db, address, loaded, value, changeSet.incoming);
      issues.push(...references.issues);
      files.push(...references.files);
    }
    const version = (before.version || state.erasedVersion) + 1;
    // Keep the value secret: in a rolling deploy, newer definitions may have made the entry secret.
    const sealed = value === undefined ? undefined : before.sealed;
    const next = valueChanged ? { value, lock, version, sealed } : { ...before, lock, version };
    after.at(-1)?.values.set(entry.key, next);
    if (entry.approval) unapproved.push(locate(issueAt(entry.key, issueMessage("needs_approval"))));
    const isRelative = (change: Change) =>
      change.sharedVersion !== undefined || ("path" in change && before.value === undefined);
    writes.push({
      registry: registry.name,
      owner,
      group,
      key: entry.key,
      before,
      after: next,
      valueChanged,
      secret: entry.secret || sealed !== undefined,
      generation: (valueChanged ? undefined : before.row?.generation) ?? generationOf(entry),
      buildsOn: layers.length > 1 && changes.some(isRelative) ? sharedVersion(loaded) : undefined,
    });
  }
  if (issues.length === 0) {
    const changedKeys = writes.filter((write) => write.valueChanged).map((write) => write.key);
    const maySee = (key: string) => !caller || may(caller, "read", placed, key);
    issues.push(
      ...(await sectionIssues(registry, changedKeys, { owner, layers: after }, maySee, showLabel)),
    );
  }
  const loadedEntries = [...edits.keys()].map((entry) => ({ entry, owner, layers: after }));
  return {
    writes,
    files,
    loadedEntries,
    unapproved,
    issues: issues.map(locate),
  };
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
