import type { Caller } from "../../shared/protocol/caller.ts";
import { manages, may, maySome } from "../../shared/protocol/grants.ts";
import type { Overview } from "../../shared/protocol/page-replies.ts";
import type { Problem, RegistrySummary } from "../../shared/protocol/replies.ts";
import { hasRole } from "../../shared/protocol/roles.ts";
import { layerId } from "../../store/rows/layer-names.ts";
import { countOwners } from "../../store/rows/owner-rows.ts";
import { loadLayers } from "../../store/rows/value-rows.ts";
import { shownDefinitions } from "../languages/shown-definitions.ts";
import type { Project } from "../project.ts";
import { definitionProblems } from "./definition-problems.ts";
import { registriesFor, withoutEntries } from "./describe-registries.ts";
import { storedProblems } from "./stored-problems.ts";
import type { ValueScan } from "./value-scan.ts";

/** The size of each registry, and everything declared or stored that can't be used. */
export async function buildOverview(
  project: Project,
  valueScan: ValueScan,
  caller: Caller,
): Promise<Overview> {
  const { db } = project;
  const findings = await valueScan();
  const definitions = project.definitions();
  const registries = registriesFor(shownDefinitions(project), caller)
    .filter(({ name }) => manages(caller, name))
    .map(withoutEntries);
  const shared = await loadLayers(
    db,
    registries.map(({ name }) => ({ registry: name })),
  );

  async function withCounts(summary: RegistrySummary) {
    const layer = { registry: summary.name };
    if (!maySome(caller, "read", layer)) return summary;
    const entries = definitions.registries.get(summary.name)?.entries;
    const modified = [...(shared.get(layerId(layer))?.values() ?? [])].filter(
      ({ key, value }) =>
        value !== null && entries?.get(key)?.readable && may(caller, "read", layer, key),
    );
    const ownerCount =
      summary.owner === undefined
        ? 0
        : may(caller, "read", layer)
          ? await countOwners(db, summary.name)
          : undefined;
    return { ...summary, sharedCount: modified.length, ownerCount };
  }
  // A problem may be in any layer, so it takes a grant for all of them.
  const isGranted = ({ registry, key }: Problem) =>
    registry !== undefined && may(caller, "read", { registry }, key);
  const stored = storedProblems(definitions, findings, "http");
  return {
    registries: await Promise.all(registries.map(withCounts)),
    problems: hasRole(caller, "viewer")
      ? [...definitionProblems(definitions, "http"), ...stored]
      : stored.filter(isGranted),
  };
}
