import type { CompiledRegistry } from "../../catalog/compile/compile-registries.ts";
import { listEntries } from "../../catalog/compile/find-entries.ts";
import { hasCode } from "../../shared/errors/dialboard-error.ts";
import { settingsError } from "../../shared/errors/settings-errors.ts";
import { equalJson } from "../../shared/json/json.ts";
import type { GroupChanges } from "../../shared/protocol/groups.ts";
import type { GroupRemoval } from "../../shared/protocol/replies.ts";
import { shownEntry } from "../languages/shown-definitions.ts";
import type { Project } from "../project.ts";
import { effectiveValue, inheritedValue, isSecret, storedIn } from "../read/effective-value.ts";
import { loadEntries } from "../read/load-entries.ts";
import { type OperationRequest, runWithPreview } from "./preview.ts";

/** Adds, changes and removes groups, and moves owners, as one change set. */
export function changeGroups(
  project: Project,
  request: OperationRequest,
  registry: CompiledRegistry,
  changes: GroupChanges,
) {
  return runWithPreview(project, request, { parts: [], groupChanges: [{ ...changes, registry }] });
}

/** Removes a group, and says what its owners inherit in place of its values. */
export async function removeGroup(
  project: Project,
  request: OperationRequest,
  registry: CompiledRegistry,
  group: string,
): Promise<GroupRemoval> {
  const entries = listEntries(registry, request.audience);
  // The group may be gone, even if it was there a moment ago.
  const loadedEntries = await loadEntries(project, { registry, group }, entries).catch(
    (error: unknown) => {
      if (hasCode(error, "not_found")) return [];
      throw error;
    },
  );
  const preview = await changeGroups(project, request, registry, {
    groups: [{ id: group, remove: true }],
  });
  const inherits: GroupRemoval["inherits"] = [];
  for (const loaded of loadedEntries.filter((each) => storedIn(each).value !== undefined)) {
    const { key, title } = shownEntry(project, registry.name, loaded.entry.key) ?? loaded.entry;
    const before = (await effectiveValue(loaded)).value;
    const { value: after, source } = await inheritedValue(loaded);
    const inheritsSecret = source !== "default" || undefined;
    if (isSecret(loaded)) inherits.push({ key, title, secret: true, inheritsSecret });
    else if (!equalJson(before, after)) inherits.push({ key, title, before, after });
  }
  return {
    ...preview,
    skipped: preview.count > 0 ? [] : [settingsError("no_such_group", { group }).message],
    inherits,
  };
}
