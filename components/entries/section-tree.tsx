import type { EntryOutline } from "@/lib/shared/protocol/page-replies.ts";
import { useTranslator } from "../provider/language.tsx";
import type { SectionWithAncestors } from "./sections.tsx";

interface TreeProps {
  sections: SectionWithAncestors[];
  /** The entries to count. */
  entries: EntryOutline[];
  current: string;
  linkTo(section: string): string;
  onChoose(section: string): void;
  /** Called when the user is about to choose. */
  onApproach(): void;
}

export function SectionTree({
  sections,
  entries,
  current,
  linkTo,
  onChoose,
  onApproach,
}: TreeProps) {
  const t = useTranslator();
  if (sections.length === 0) return null;
  const counts = new Map([["", entries.length]]);
  const parents = new Map(sections.map(({ key, parent }) => [key, parent]));
  for (const entry of entries)
    for (let key = entry.section; key; key = parents.get(key))
      counts.set(key, (counts.get(key) ?? 0) + 1);
  const items = [{ key: "", title: t("list.all"), ancestorTitles: [] }, ...sections];
  return (
    <nav
      aria-label={t("list.sections")}
      onFocus={onApproach}
      onPointerEnter={onApproach}
      className="flex shrink-0 gap-0.5 overflow-auto p-1 max-md:-mx-4 max-md:px-4 md:sticky md:top-16 md:-ms-1 md:max-h-[calc(100dvh-5rem)] md:w-48 md:flex-col md:self-start md:pt-3"
    >
      {items.map(({ key, title, ancestorTitles }) => (
        <a
          key={key}
          href={linkTo(key)}
          aria-current={key === current ? "true" : undefined}
          style={{ textIndent: `${ancestorTitles.length * 0.875}rem` }}
          className="flex min-h-7.5 shrink-0 items-center justify-between gap-2 rounded-md px-2.5 text-muted hover:bg-hover hover:text-ink aria-[current]:bg-hover aria-[current]:font-medium aria-[current]:text-ink max-md:indent-0!"
          onClick={(event) => {
            if (event.metaKey || event.ctrlKey || event.shiftKey) return;
            event.preventDefault();
            onChoose(key);
          }}
        >
          <span className="truncate">{title}</span>
          <span aria-hidden className="indent-0 font-normal text-muted text-xs tabular-nums">
            {counts.get(key) ?? 0}
          </span>
        </a>
      ))}
    </nav>
  );
}
