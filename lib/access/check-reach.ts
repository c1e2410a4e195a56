import type { CompiledRegistry, Definitions } from "../catalog/compile/compile-registries.ts";
import { issueMessage } from "../shared/errors/create-message.ts";
import type { Issue, ValueIssue } from "../shared/errors/issues.ts";
import type { Message } from "../shared/errors/message.ts";
import { refusal } from "../shared/errors/refusal.ts";
import type { Grant } from "../shared/protocol/roles.ts";
import { reloadGroups } from "../store/group-trees.ts";
import type { Database } from "../store/tables.ts";

/** What a request gives to an account or a token. */
interface GivenReach {
  grants?: readonly Grant[] | undefined;
  registries?: readonly string[] | undefined;
}

/**
 * Refuses grants, and a token's registries, that name something which doesn't exist. Call it in the
 * write lock, so that no group is removed between the check and the write.
 *
 * Grants in `held` are not checked: an account whose grant is outdated can still be edited.
 * `definitions` may be left out where the request names no registry.
 */
export async function checkReach(
  trx: Database,
  definitions: Definitions | undefined,
  { grants = [], registries = [] }: GivenReach,
  held: readonly Grant[] = [],
): Promise<void> {
  const issues: Issue[] = [];
  for (const [index, grant] of grants.entries()) {
    if (held.some((each) => isSameGrant(each, grant))) continue;
    for (const issue of await grantIssues(trx, grant, definitions))
      issues.push({ ...issue, key: "grants", path: [index, ...issue.path] });
  }
  for (const [index, name] of registries.entries()) {
    if (definitions?.registries.has(name) || definitions?.code.has(name)) continue;
    issues.push({ key: "registries", path: [index], ...unknownRegistry(name, definitions) });
  }
  if (issues.length > 0) throw refusal("invalid", issues);
}

function isSameGrant(a: Grant, b: Grant): boolean {
  const fields = ["registry", "section", "group", "owner", "may"] as const;
  return fields.every((field) => a[field] === b[field]);
}

/** The project's cached trees may be older than the transaction. */
async function groupExists(trx: Database, registry: string, id: string): Promise<boolean> {
  return (await reloadGroups(trx, registry, [id])).has(id);
}

async function grantIssues(
  trx: Database,
  { registry: name, section, group, owner }: Grant,
  definitions: Definitions | undefined,
): Promise<ValueIssue[]> {
  const registry = definitions?.registries.get(name);
  if (!registry) {
    const message = definitions?.code.has(name)
      ? issueMessage("grant_for_code", { registry: name })
      : unknownRegistry(name, definitions);
    return [{ path: ["registry"], ...message }];
  }

  const issues: ValueIssue[] = [];
  if (section !== undefined && !hasSection(registry, section)) {
    const params = { registry: name, section, isIncomplete: registry.isIncomplete };
    issues.push({ path: ["section"], ...issueMessage("undeclared_section", params) });
  }
  if (registry.owner === undefined) {
    const message = issueMessage("registry_without_owners", { registry: name });
    if (group !== undefined) issues.push({ path: ["group"], ...message });
    if (owner !== undefined) issues.push({ path: ["owner"], ...message });
  } else if (group !== undefined && !(await groupExists(trx, name, group))) {
    issues.push({ path: ["group"], ...issueMessage("unknown_group", { group }) });
  }
  return issues;
}

/** An entry's key counts too, because such a grant covers that one entry. */
function hasSection({ sections, entries }: CompiledRegistry, section: string): boolean {
  return sections.some(({ key }) => key === section) || entries.get(section)?.readable === true;
}

function unknownRegistry(registry: string, definitions: Definitions | undefined): Message {
  const declared = [...(definitions?.registries.values() ?? [])];
  const isIncomplete = declared.some((each) => each.isIncomplete);
  return issueMessage("undeclared_registry", { registry, isIncomplete });
}
