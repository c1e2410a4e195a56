import type { Overview } from "../model/replies.ts";
import { definitionProblems } from "../settings/definitions.ts";
import { listRegistries, withoutEntries } from "../settings/describe.ts";
import type { Project } from "../settings/project.ts";
import { countOwners, listValuesInUse } from "../store/survey.ts";
import { storedProblems } from "./problems.ts";

/** The size of each registry, and everything declared or stored that can't be used. */
export async function buildOverview(project: Project): Promise<Overview> {
  const definitions = project.definitions();
  const values = await listValuesInUse(project);
  const owners = await countOwners(project.db);
  const shared = values.filter(
    ({ registry, key, owner }) =>
      owner === undefined && definitions.registries.get(registry)?.entries.get(key)?.readable,
  );
  return {
    registries: listRegistries(definitions, "http").map((registry) => ({
      ...withoutEntries(registry),
      sharedCount: shared.filter((value) => value.registry === registry.name).length,
      ownerCount: owners.get(registry.name) ?? 0,
    })),
    problems: [
      ...definitionProblems(definitions, "http"),
      ...(await storedProblems(definitions, values, "http")),
    ],
  };
}
