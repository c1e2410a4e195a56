import type { Issue } from "../../shared/errors/issues.ts";
import type { RegistryLayer } from "../../shared/protocol/layers.ts";
import type { Change } from "../../shared/protocol/values.ts";
import type { Write } from "../../store/planned-commit.ts";
import type { StateRow } from "../../store/rows/state-row.ts";
import type { Database } from "../../store/tables.ts";
import { generationOf } from "../generations.ts";
import type { LoadedEntry } from "../read/effective-value.ts";
import { sharedVersion, storedIn } from "../read/effective-value.ts";
import { applyChanges } from "./apply-changes.ts";
import type { ChangeSet } from "./change-set.ts";
import { checkReferences } from "./check-references.ts";
import { valueIssues } from "./validate.ts";

interface EntryPlan {
  /** Absent if nothing changes, or if the value is invalid. */
  write?: Write;
  issues: Issue[];
  files: string[];
}

/** Computes and validates the write to one entry in one layer. */
export async function planEntry(
  db: Database,
  changeSet: ChangeSet,
  layer: RegistryLayer,
  loaded: LoadedEntry,
  changes: readonly Change[],
  state: StateRow,
): Promise<EntryPlan> {
  const { reason, showLabel } = changeSet;
  const { entry } = loaded;
  const before = storedIn(loaded);
  const { value, lock, touched } = await applyChanges(loaded, changes, reason);
  const invalid =
    touched && value !== undefined ? await valueIssues(entry, value, layer, showLabel) : [];
  if (invalid.length > 0) return { issues: invalid, files: [] };

  // Setting a secret always counts as a change. Otherwise a caller could confirm a guessed value.
  const valueChanged =
    touched &&
    ((before.sealed ?? before.unreadable) !== undefined ||
      JSON.stringify(value) !== JSON.stringify(before.value));
  if (!valueChanged && lock === before.lock) return { issues: [], files: [] };
  const { issues, files } =
    valueChanged && value !== undefined
      ? await checkReferences(db, layer, loaded, value, changeSet)
      : { issues: [], files: [] };

  const version = (before.version || state.erasedVersion) + 1;
  // Keep the value secret: in a rolling deploy, newer definitions may have made the entry secret.
  const sealed = value === undefined ? undefined : before.sealed;
  const isRelative = (change: Change) =>
    change.sharedVersion !== undefined ||
    ("path" in change && Boolean(change.path?.length) && before.value === undefined);
  const write: Write = {
    key: entry.key,
    before,
    after: valueChanged ? { value, lock, version, sealed } : { ...before, lock, version },
    valueChanged,
    secret: entry.secret || sealed !== undefined,
    generation: (valueChanged ? undefined : before.row?.generation) ?? generationOf(entry),
    buildsOn:
      loaded.layers.length > 1 && changes.some(isRelative) ? sharedVersion(loaded) : undefined,
    // An object that starts with a spread gets a shape of its own in V8, which makes each use of it slow.
    ...layer,
  };
  return { write, issues, files };
}
