import { useQuery } from "@tanstack/react-query";
import { useState } from "react";
import { refusal } from "@/lib/shared/errors/refusal.ts";
import type { Grant } from "@/lib/shared/protocol/roles.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { draftOf, type GrantDraft, readDraft } from "./grant-draft.ts";

export type GrantDrafts = ReturnType<typeof useGrantDrafts>;

/** The state of a `GrantsEditor`. */
export function useGrantDrafts(initial: readonly Grant[] = []) {
  const registries = useQuery(useDialboard().queries.registries()).data ?? [];
  const [drafts, setDrafts] = useState(() =>
    initial.map((grant, index) => draftOf(grant, `held ${index}`)),
  );
  const [submitted, setSubmitted] = useState<readonly GrantDraft[]>([]);
  const [added, setAdded] = useState(0);
  const results = drafts.map((draft) => readDraft(draft, registries));
  const complete = results.flatMap(({ grant }) => grant ?? []);

  return {
    drafts,
    /** The grants that are filled in. */
    complete,
    unfinished: drafts.length - complete.length,
    /** The drafts as they were last submitted. The form's issues name them by their place here. */
    submitted,
    /** Whether a grant was ever added, even if it has been removed again. */
    hasAdded: added > 0,
    add() {
      setDrafts([...drafts, { key: `added ${added}`, may: "read" }]);
      setAdded(added + 1);
    },
    replace(next: GrantDraft) {
      setDrafts(drafts.map((draft) => (draft.key === next.key ? next : draft)));
    },
    remove({ key }: GrantDraft) {
      setDrafts(drafts.filter((draft) => draft.key !== key));
    },
    /** The grants to send. Throws if one is half filled. */
    submit(): Grant[] {
      setSubmitted(drafts);
      const issues = results.flatMap((result, index) =>
        result.issues.map((issue) => ({ ...issue, key: "grants", path: [index, ...issue.path] })),
      );
      if (issues.length > 0) throw refusal("invalid", issues);
      return complete;
    },
  };
}
