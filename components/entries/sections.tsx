import type { ReactNode } from "react";
import type { EntryInfo, SectionInfo } from "@/lib/shared/protocol/replies.ts";
import { useTranslator } from "../provider/language.tsx";

export interface SectionWithAncestors extends SectionInfo {
  /** The titles of the sections around it, outermost first. */
  ancestorTitles: string[];
}

/** The sections inside `parent`, each followed by its own, whatever order they were declared in. */
export function sectionsInOrder(
  all: SectionInfo[],
  parent?: string,
  ancestorTitles: string[] = [],
): SectionWithAncestors[] {
  return all
    .filter((section) => section.parent === parent)
    .flatMap((section) => [
      { ...section, ancestorTitles },
      ...sectionsInOrder(all, section.key, [...ancestorTitles, section.title]),
    ]);
}

/** Groups entries by section, in section order or, if `ranked`, by each section's best match. */
export function groupsOf(entries: EntryInfo[], sections: SectionWithAncestors[], ranked: boolean) {
  const groups = new Map<
    string | undefined,
    { section?: SectionWithAncestors; members: EntryInfo[] }
  >();
  for (const section of [undefined, ...sections])
    groups.set(section?.key, { section, members: [] });
  for (const entry of entries) groups.get(entry.section)?.members.push(entry);
  const order = ranked ? new Set(entries.map(({ section }) => section)) : groups.keys();
  return [...order].flatMap((key) => groups.get(key) ?? []);
}

interface SectionBlockProps {
  section: SectionWithAncestors | undefined;
  children: ReactNode;
}

/** A section's heading, and its entries. */
export function SectionBlock({ section, children }: SectionBlockProps) {
  const t = useTranslator();
  return (
    <section className="pt-4 not-first:mt-5 not-first:border-t not-first:pt-6">
      <div className={section ? "wrap-anywhere mb-1" : "sr-only"}>
        <h2 className="font-semibold text-lg">
          {section?.ancestorTitles.length ? (
            <span className="font-normal text-muted">{section.ancestorTitles.join(" › ")} › </span>
          ) : null}
          {section?.title ?? t("list.entries")}
        </h2>
        {section?.description && (
          <p className="text-muted text-sm">
            <bdi>{section.description}</bdi>
          </p>
        )}
      </div>
      {children}
    </section>
  );
}
