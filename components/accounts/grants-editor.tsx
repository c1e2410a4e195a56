import { useQuery } from "@tanstack/react-query";
import { Plus } from "lucide-react";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { useFormIssues } from "../ui/action-form.tsx";
import { Button } from "../ui/button.tsx";
import { Notice } from "../ui/notice.tsx";
import type { GrantDraft } from "./grant-draft.ts";
import { GrantRow } from "./grant-row.tsx";
import type { GrantDrafts } from "./use-grant-drafts.ts";

/** A list of grants, inside an `ActionForm`. */
export function GrantsEditor({ grants }: { grants: GrantDrafts }) {
  const { data: registries, error } = useQuery(useDialboard().queries.registries());
  const issues = useFormIssues("grants");
  // An edit makes a new draft, so a row's issues go when that row is edited.
  const issuesOf = (draft: GrantDraft) =>
    issues.filter(({ path }) => path[0] === grants.submitted.indexOf(draft));
  const listIssue = issues.find(({ path }) => path.length === 0);

  return (
    <fieldset name="grants" className="space-y-2">
      <legend className="mb-0 font-medium">Grants</legend>
      <p className="text-muted text-sm">Each adds a right to a part of one registry.</p>
      {error && (
        <Notice tone="danger" role="alert">
          {error.message}
        </Notice>
      )}
      {!registries && !error && <p className="text-muted">Loading…</p>}
      {registries && (
        <div className="divide-y border-y empty:hidden">
          {grants.drafts.map((draft, index) => (
            <GrantRow
              key={draft.key}
              label={`Grant ${index + 1}`}
              draft={draft}
              registries={registries}
              issues={issuesOf(draft)}
              onChange={grants.replace}
              onRemove={() => grants.remove(draft)}
            />
          ))}
        </div>
      )}
      {listIssue && (
        <p role="alert" className="text-danger text-sm">
          {listIssue.message}
        </p>
      )}
      <Button small icon={Plus} onClick={grants.add}>
        Add a grant
      </Button>
    </fieldset>
  );
}
