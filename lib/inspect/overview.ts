import type { Overview } from "../protocol/page-replies.ts";
import type { Project } from "../settings/project.ts";
import { definitionProblems } from "./definition-problems.ts";
import { listRegistries, withoutEntries } from "./describe-registries.ts";
import { storedProblems } from "./stored-problems.ts";
import type { ValueScan } from "./value-scan.ts";

/** The size of each registry, and everything declared or stored that can't be used. */
export async function buildOverview(project: Project, valueScan: ValueScan): Promise<Overview> {
  const results = await valueScan();
  const definitions = project.definitions();
  return {
    registries: listRegistries(definitions, "http").map((registry) => {
      const { sharedKeys = [], owners = 0 } = results.get(registry.name) ?? {};
      const entries = definitions.registries.get(registry.name)?.entries;
      const sharedCount = sharedKeys.filter((key) => entries?.get(key)?.readable).length;
      return { ...withoutEntries(registry), sharedCount, ownerCount: owners };
    }),
    problems: [
      ...definitionProblems(definitions, "http"),
      ...storedProblems(definitions, results, "http"),
    ],
  };
}
