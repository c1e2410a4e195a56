import { issueMessage } from "@/lib/shared/errors/create-message.ts";
import type { ValueIssue } from "@/lib/shared/errors/issues.ts";
import type { RegistrySummary } from "@/lib/shared/protocol/replies.ts";
import type { Grant, Right } from "@/lib/shared/protocol/roles.ts";

export type Whose = "everybody" | "group" | "owner";

/** A choice counts only in the registry in which it was made. In any other, its field is blank. */
interface RegistryChoice<Value> {
  registry: string;
  value: Value;
}

/**
 * A grant while it is edited. In a `Grant`, a missing limit means "all", so a field that was cleared
 * would widen it. Here an edit sets one field and clears none, and a blank field is not "all".
 */
export interface GrantDraft {
  /** Tells the rows of the editor apart. */
  key: string;
  may: Right;
  registry?: string;
  /** Absent if the grant was never limited to a section. Null lifts a limit. */
  section?: RegistryChoice<string | null> | undefined;
  whose?: RegistryChoice<Whose>;
  group?: RegistryChoice<string> | undefined;
  owner?: RegistryChoice<string> | undefined;
}

/** What a draft's fields show. Undefined is blank, and a null section is the whole registry. */
export interface GrantFields {
  section: string | null | undefined;
  whose: Whose | undefined;
  group: string | undefined;
  owner: string | undefined;
}

type KnownRegistries = readonly Pick<RegistrySummary, "name" | "title" | "owner">[];

export function draftOf({ registry, may, section, group, owner }: Grant, key: string): GrantDraft {
  const chosen = (value: string | undefined) =>
    value === undefined ? undefined : { registry, value };
  let whose: Whose = "everybody";
  if (group !== undefined) whose = "group";
  if (owner !== undefined) whose = "owner";
  return {
    key,
    may,
    registry,
    section: chosen(section),
    whose: { registry, value: whose },
    group: chosen(group),
    owner: chosen(owner),
  };
}

export function fieldsOf(draft: GrantDraft, registries: KnownRegistries): GrantFields {
  const shown = <Value>(choice: RegistryChoice<Value> | undefined) =>
    choice?.registry === draft.registry ? choice?.value : undefined;
  const registry = registries.find(({ name }) => name === draft.registry);
  let whose = shown(draft.whose);
  // The wish for a limit goes along to another registry, though the group or the owner doesn't.
  if (draft.whose && draft.whose.value !== "everybody") whose = draft.whose.value;
  else if (registry && registry.owner === undefined) whose = "everybody";
  return {
    section: draft.section ? shown(draft.section) : null,
    whose,
    group: shown(draft.group),
    owner: shown(draft.owner),
  };
}

/** The grant that a draft stands for, or else what is missing from it. */
export function readDraft(
  draft: GrantDraft,
  registries: KnownRegistries,
): { grant?: Grant; issues: ValueIssue[] } {
  const { registry, may } = draft;
  if (registry === undefined)
    return { issues: [{ path: ["registry"], ...issueMessage("choose_registry") }] };

  const fields = fieldsOf(draft, registries);
  const { section, whose } = fields;
  const issues = layerIssues(
    fields,
    registries.find(({ name }) => name === registry),
  );
  if (section === undefined)
    issues.unshift({ path: ["section"], ...issueMessage("choose_section") });
  if (issues.length > 0) return { issues };

  const group = whose === "group" ? fields.group : undefined;
  const owner = whose === "owner" ? fields.owner : undefined;
  return { grant: { registry, may, section: section ?? undefined, group, owner }, issues };
}

function layerIssues(
  fields: GrantFields,
  registry: KnownRegistries[number] | undefined,
): ValueIssue[] {
  const { whose } = fields;
  if (whose === undefined) return [{ path: ["whose"], ...issueMessage("choose_whose") }];
  if (whose === "everybody" || fields[whose] !== undefined) return [];
  if (registry && registry.owner === undefined)
    return [{ path: ["whose"], ...issueMessage("choose_everybody", { registry: registry.title }) }];
  const kind = whose === "group" ? "group" : (registry?.owner ?? "owner");
  return [{ path: [whose], ...issueMessage("choose_holder", { kind }) }];
}
