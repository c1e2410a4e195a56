import { useEffect } from "react";
import { own } from "@/lib/shared/json/json.ts";
import type { EntryInfo, RegistryDetail } from "@/lib/shared/protocol/replies.ts";
import type { Values } from "@/lib/shared/protocol/values.ts";
import { useEditor } from "../entries/editor-context.ts";
import { EntryRow } from "../entries/entry-row.tsx";
import { groupsOf, SectionBlock, sectionsInOrder } from "../entries/sections.tsx";
import { useTranslator } from "../provider/language.tsx";

interface FormEntriesProps {
  registry: RegistryDetail;
  values: Values;
  /** The section that was asked for. Its heading is the host's business. */
  section: string | undefined;
  /** Whether to show no headings at all. */
  isFlat: boolean;
}

export function FormEntries({ registry, values, section, isFlat }: FormEntriesProps) {
  const t = useTranslator();
  const { store } = useEditor();
  useEffect(() => {
    const askFirst = (event: Event) => store.drafts().size > 0 && event.preventDefault();
    addEventListener("beforeunload", askFirst);
    return () => removeEventListener("beforeunload", askFirst);
  }, [store]);

  const { entries, sections } = registry;
  if (entries.length === 0) return <p className="py-3 text-muted">{t("list.empty")}</p>;
  const rowsOf = (members: EntryInfo[]) =>
    members.map((entry) => {
      const current = own(values, entry.key);
      return current && <EntryRow key={entry.key} entry={entry} current={current} />;
    });
  if (isFlat) return rowsOf(entries);

  const inside = groupsOf(entries, sectionsInOrder(sections, section), false);
  return (
    <>
      {rowsOf(entries.filter((entry) => entry.section === section))}
      {inside.map(
        ({ section: each, members }) =>
          each &&
          members.length > 0 && (
            <SectionBlock key={each.key} section={each}>
              {rowsOf(members)}
            </SectionBlock>
          ),
      )}
    </>
  );
}
