import type { Access } from "../../access/access.ts";
import { isHidden } from "../../access/hidden-keys.ts";
import type { Overview } from "../../shared/protocol/page-replies.ts";
import type { Problem, RegistrySummary } from "../../shared/protocol/replies.ts";
import { layerId } from "../../store/layers.ts";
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
  access: Access,
): Promise<Overview> {
  const { db } = project;
  const findings = await valueScan();
  const hidden = await access.hiddenKeys();
  const definitions = project.definitions();
  const registries = registriesFor(shownDefinitions(project), access)
    .filter(({ name }) => access.manages(name))
    .map(withoutEntries);
  const shared = await loadLayers(
    db,
    registries.map(({ name }) => ({ registry: name })),
  );

  async function withCounts(summary: RegistrySummary) {
    const layer = { registry: summary.name };
    if (!access.maySome("read", layer)) return summary;
    const entries = definitions.registries.get(summary.name)?.entries;
    const modified = [...(shared.get(layerId(layer))?.values() ?? [])].filter(
      ({ key, value }) =>
        value !== null && entries?.get(key)?.readable && access.may("read", layer, key),
    );
    return { ...summary, sharedCount: modified.length, ownerCount: await ownerCountOf(summary) };
  }
  async function ownerCountOf({ name: registry, owner }: RegistrySummary) {
    if (owner === undefined) return 0;
    return access.may("read", { registry }) ? countOwners(db, registry) : undefined;
  }
  // A problem may be in any layer, so it takes a grant for all of them.
  const isGranted = ({ registry, key }: Problem) =>
    registry !== undefined && access.may("read", { registry }, key);
  const stored = storedProblems(
    definitions,
    findings.filter((each) => !isHidden(hidden, each)),
  );
  return {
    registries: await Promise.all(registries.map(withCounts)),
    problems: access.hasRole("viewer")
      ? [...definitionProblems(definitions, "http"), ...stored]
      : stored.filter(isGranted),
  };
}
