import { useId } from "react";
import { type Grant, hasRole, type Role } from "@/lib/shared/protocol/roles.ts";
import { PREFERENCES } from "@/lib/shared/protocol/values.ts";
import { count, titleFromName } from "@/lib/shared/text/format-text.ts";
import { useGroupTitle } from "../groups/use-group-title.ts";
import { Button } from "../ui/button.tsx";
import { Notice } from "../ui/notice.tsx";
import { VERBS } from "./grant-list.tsx";
import { useOwnerTitle, useRegistryTitles, useSectionTitle } from "./use-titles.ts";

/** What only a token has. */
interface TokenLimits {
  /** Undefined stands for all. */
  registries: readonly string[] | undefined;
  readsSecrets: boolean;
  /** The email of the account that it acts as, or nothing. */
  actsAs: string;
}

interface ReachProps {
  role: Role;
  grants: readonly Grant[];
  /** How many more grants are not filled in yet. */
  unfinished?: number;
  /** Without it, the summary is of an account. */
  token?: TokenLimits;
  onRole(role: Role): void;
}

const listOf = (words: readonly string[]) => new Intl.ListFormat("en-GB").format(words);

/** Says in plain words what an account or a token will reach, and warns of grants that limit nothing. */
export function ReachSummary({ role, grants, unfinished = 0, token, onRole }: ReachProps) {
  const headingId = useId();
  const titleOf = useRegistryTitles();
  const isReached = (registry: string) => token?.registries?.includes(registry) ?? true;
  const addsToRole = ({ may }: Grant) => !hasRole({ role }, may === "read" ? "viewer" : "operator");
  const effective = grants.filter((grant) => isReached(grant.registry) && addsToRole(grant));
  const shutOut = new Set(
    grants.map(({ registry }) => registry).filter((name) => !isReached(name)),
  );

  const lines = roleLines(role, token?.registries?.map(titleOf));
  if (!hasRole({ role }, "operator") && isReached(PREFERENCES)) {
    if (!token) lines.push("Change their own preferences.");
    else if (token.actsAs) lines.push(`Change the preferences of ${token.actsAs}.`);
  }
  const reachesNothing = lines.length === 0 && effective.length === 0;

  return (
    <section aria-labelledby={headingId} className="wrap-anywhere space-y-2 border-t pt-4">
      <h3 id={headingId} className="font-medium">
        {`What this ${token ? "token" : "account"} can do`}
      </h3>
      <ul aria-live="polite" className="list-disc space-y-1 ps-5 text-sm">
        {lines.map((line) => (
          <li key={line}>{line}</li>
        ))}
        {effective.map((grant, index) => (
          <GrantLine key={String(index)} grant={grant} />
        ))}
        {reachesNothing && unfinished === 0 && (
          <li>Nothing: it reaches no values. Add a grant, or choose another role.</li>
        )}
        {unfinished > 0 && (
          <li className="text-muted">{`Still to fill in: ${count(unfinished, "grant")}.`}</li>
        )}
        {token && !reachesNothing && (
          <li>{token.readsSecrets ? "Read the secrets among these." : "It can't read secrets."}</li>
        )}
        {token?.actsAs && <li>{`It can never do more than ${token.actsAs} can.`}</li>}
      </ul>
      {role !== "member" && grants.length + unfinished > 0 && (
        <Notice tone="warn" role="status">
          <p>
            {`Grants don't limit a role. As ${titleFromName(role)}, it ${role === "viewer" ? "reads" : "changes"} every group's and every owner's values, whatever the grants say.`}
          </p>
          <Button small onClick={() => onRole("member")}>
            Use the role Member
          </Button>
        </Notice>
      )}
      {shutOut.size > 0 && (
        <Notice tone="warn" role="status">
          {`A grant in ${listOf([...shutOut].map(titleOf))} gives nothing, because the token is limited to other registries.`}
        </Notice>
      )}
    </section>
  );
}

/** `only` has the titles of the registries that a token is limited to. */
function roleLines(role: Role, only: readonly string[] | undefined): string[] {
  if (role === "member" || only?.length === 0) return [];
  const where = `in ${only ? listOf(only) : "every registry"}, for everybody`;
  if (role === "viewer") return [`Read all values and their history ${where}.`];
  const lines = [`Read, change and approve all values ${where}.`];
  if (role === "admin" && !only) lines.push("Manage accounts and tokens.");
  return lines;
}

function GrantLine({ grant: { registry, section, group, owner, may } }: { grant: Grant }) {
  const registryTitle = useRegistryTitles()(registry);
  const sectionTitle = useSectionTitle(registry, section);
  const groupTitle = useGroupTitle(registry, group);
  const ownerTitle = useOwnerTitle(registry, owner);
  const what = sectionTitle === undefined ? "all values" : `the section ${sectionTitle}`;
  let whose = "everybody";
  if (groupTitle !== undefined) whose = `the group ${groupTitle} and all inside it`;
  if (ownerTitle !== undefined) whose = `${ownerTitle} alone`;
  return <li>{`${titleFromName(VERBS[may])} ${what} in ${registryTitle}, for ${whose}.`}</li>;
}
