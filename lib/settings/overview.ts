import { describeIssues } from "../model/error.ts";
import type { Overview, Problem } from "../model/replies.ts";
import { count } from "../model/words.ts";
import { fileProblems } from "../registry/discover.ts";
import { countOwners, listValuesInUse, type ValueInUse } from "../store/survey.ts";
import type { Database } from "../store/tables.ts";
import { type Audience, type Definitions, definitionProblems, isVisible } from "./definitions.ts";
import { listRegistries, withoutEntries } from "./describe.ts";

/** The size of each registry, and everything declared or stored that can't be used. */
export async function buildOverview(db: Database, definitions: Definitions): Promise<Overview> {
  const values = await listValuesInUse(db);
  const owners = await countOwners(db);
  return {
    registries: listRegistries(definitions, "http").map((registry) => ({
      ...withoutEntries(registry),
      sharedCount: values.filter(
        ({ registry: name, key, owner }) =>
          name === registry.name &&
          owner === undefined &&
          definitions.registries.get(name)?.entries.get(key)?.readable,
      ).length,
      ownerCount: owners.get(registry.name) ?? 0,
    })),
    problems: [
      ...definitionProblems(definitions, "http"),
      ...(await storedProblems(definitions, values, "http")),
    ],
  };
}

/** One problem for each entry, however many of its layers have it. */
export async function storedProblems(
  definitions: Definitions,
  values: ValueInUse[],
  audience: Audience,
): Promise<Problem[]> {
  const faults = new Map<string, { first: ValueInUse; reason?: string; layers: number }>();
  for (const stored of values) {
    const registry = definitions.registries.get(stored.registry);
    const entry = registry?.entries.get(stored.key);
    if (registry?.broken.has(stored.key) || (entry && !isVisible(entry, audience))) continue;
    const verdict = entry && (await entry.schema.parse(stored.value));
    if (verdict && !verdict.issues) continue;
    const id = `${stored.registry}/${stored.key}`;
    const reason = verdict && describeIssues(verdict.issues);
    const fault = faults.get(id) ?? { first: stored, reason, layers: 0 };
    faults.set(id, { ...fault, layers: fault.layers + stored.layers });
  }
  return [...faults.values()].map(({ first: { registry, key, owner }, reason, layers }) => {
    const amount = count(layers, "stored value");
    if (reason === undefined) {
      const maybe =
        fileProblems(definitions.catalog).length > 0
          ? ", unless a file that failed to load does"
          : "";
      const message = `No definition has this key${maybe}. Its ${amount} will be kept.`;
      return { kind: "orphan", registry, key, message };
    }
    const message = `${amount} no longer ${layers === 1 ? "fits" : "fit"}. ${reason}`;
    return { kind: "value", registry, key, owner, message };
  });
}
