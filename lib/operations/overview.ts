import type { Overview } from "../model/replies.ts";
import { definitionProblems } from "../settings/definitions.ts";
import { listRegistries, withoutEntries } from "../settings/describe.ts";
import type { Project } from "../settings/project.ts";
import { storedProblems } from "./problems.ts";
import type { Survey } from "./survey.ts";

/** The size of each registry, and everything declared or stored that can't be used. */
export async function buildOverview(project: Project, survey: Survey): Promise<Overview> {
  const tallies = await survey();
  const definitions = project.definitions();
  return {
    registries: listRegistries(definitions, "http").map((registry) => {
      const { sharedKeys = [], owners = 0 } = tallies.get(registry.name) ?? {};
      const entries = definitions.registries.get(registry.name)?.entries;
      const sharedCount = sharedKeys.filter((key) => entries?.get(key)?.readable).length;
      return { ...withoutEntries(registry), sharedCount, ownerCount: owners };
    }),
    problems: [
      ...definitionProblems(definitions, "http"),
      ...storedProblems(definitions, tallies, "http"),
    ],
  };
}
