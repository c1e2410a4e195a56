import type { CompiledRegistry, Definitions } from "../../catalog/compile/compile-registries.ts";
import type { Audience } from "../../catalog/compile/find-entries.ts";
import { isVisible, listEntries } from "../../catalog/compile/find-entries.ts";
import type { Problem } from "../../shared/protocol/replies.ts";

export function entryProblems(registry: CompiledRegistry, audience: Audience): Problem[] {
  const unusable = [...registry.broken.values()].filter((broken) => isVisible(broken, audience));
  const withoutDefault = listEntries(registry, audience).flatMap(
    ({ key, origin, defaultProblem: message }): Problem[] =>
      message ? [{ kind: "default", registry: registry.name, key, ...origin, message }] : [],
  );
  return [...unusable.map((broken) => broken.problem), ...withoutDefault];
}

export function definitionProblems(definitions: Definitions, audience: Audience): Problem[] {
  const registries = [...definitions.registries.values()];
  return [
    ...definitions.catalog.problems(),
    ...definitions.languages.problems,
    ...[...definitions.webhooks.values()].flatMap(({ problem }) => problem ?? []),
    ...registries.flatMap((r) => entryProblems(r, audience)),
  ];
}
