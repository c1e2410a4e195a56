import { useSyncExternalStore } from "react";
import { describeIssues } from "@/lib/shared/errors/issues.ts";
import { own } from "@/lib/shared/json/json.ts";
import type { Values } from "@/lib/shared/protocol/values.ts";
import { useTranslator } from "../provider/language.tsx";
import { Badge } from "../ui/badge.tsx";
import { EnvironmentNote } from "../ui/environment.tsx";
import { Differences } from "../values/differences.tsx";
import { type PartlyLoadedEntry, useEditor } from "./editor-context.ts";
import { OverrideNote } from "./override-note.tsx";
import { useDryRun } from "./use-dry-run.ts";

interface ReviewProps {
  entries: PartlyLoadedEntry[];
  values: Values;
}

/** What a save would change, as before and after. */
export function Review({ entries, values }: ReviewProps) {
  const t = useTranslator();
  const { store, memberView, isEmbedded } = useEditor();
  const drafts = useSyncExternalStore(store.subscribe, store.drafts, store.drafts);
  const refused = useDryRun(drafts);
  return (
    <>
      {!memberView && <EnvironmentNote />}
      <ul className="divide-y">
        {entries.map(({ key, title, schema, confirm }) => {
          const draft = drafts.get(key);
          const current = own(values, key);
          if (!draft || !current) return null;
          const issues =
            draft.unparsed.length > 0
              ? draft.unparsed
              : refused.filter((issue) => issue.key === key);
          return (
            <li key={key} className="space-y-1 py-2.5">
              <p className="wrap-anywhere flex flex-wrap items-baseline gap-x-2.5">
                <span className="font-medium">{title}</span>
                {!memberView && !isEmbedded && <code className="text-muted">{key}</code>}
                {draft.reset && <Badge>{t("entry.wasReset")}</Badge>}
                {issues.length > 0 && <Badge tone="danger">{t("save.needsFixing")}</Badge>}
              </p>
              {issues.length > 0 && (
                <p className="wrap-anywhere text-danger text-sm">{describeIssues(issues, t)}</p>
              )}
              <OverrideNote entryKey={key} />
              {typeof confirm === "string" && (
                <p className="text-sm text-warn">
                  <bdi>{confirm}</bdi>
                </p>
              )}
              {current.secret ? (
                <p className="text-muted text-sm">
                  {t(draft.reset ? "secret.isCleared" : "secret.isReplaced")}
                </p>
              ) : (
                draft.unparsed.length === 0 && (
                  <Differences
                    before={current.stored === undefined ? current.value : current.stored}
                    after={draft.value}
                    schema={schema}
                  />
                )
              )}
            </li>
          );
        })}
      </ul>
    </>
  );
}
