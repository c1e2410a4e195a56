import type { Problem } from "../protocol/replies.ts";
import type { CompiledRegistry, Definitions } from "../settings/compile-registries.ts";
import type { Audience } from "../settings/find-entries.ts";
import { isVisible, listEntries } from "../settings/find-entries.ts";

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
