import { mapInTurns } from "../../shared/async/turns.ts";
import { scanSelection } from "../../store/rows/value-counts.ts";
import { type OverrideQuery, selectOverrides } from "../inspect/list-overrides.ts";
import type { Project } from "../project.ts";
import type { LayerChanges } from "../write/change-set.ts";
import { type OperationRequest, runWithPreview } from "./preview.ts";

/** Resets an entry for the owners who override it, or only for those among `owners`, as one change set. */
export async function resetOverrides(
  project: Project,
  request: OperationRequest,
  query: OverrideQuery,
  owners: readonly string[] | undefined,
) {
  const {
    registry,
    entry: { key },
  } = query;
  const selection = await selectOverrides(project, request.access, "change", query);
  const chosen = new Set(owners);
  if (!owners)
    for await (const { owner } of scanSelection(project.db, selection)) chosen.add(owner);
  return runWithPreview(project, request, {
    parts: await mapInTurns(
      chosen,
      (owner): LayerChanges => ({ registry, owner, changes: [{ key, reset: true }] }),
    ),
    ignoreLocks: request.access.hasRole("operator"),
    reason: `Reset ${key} for owners`,
  });
}
