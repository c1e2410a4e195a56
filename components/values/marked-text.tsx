import type { Stretch } from "@/lib/shared/text/word-diff.ts";
import { useTranslator } from "../provider/language.tsx";

interface MarkedTextProps {
  stretches: Stretch[];
  as: "del" | "ins";
  onShowAll(): void;
}

const LOOKS = { del: "bg-danger/20", ins: "bg-good/20" };

/** One side of a diff, with its changes marked. */
export function MarkedText({ stretches, as: Mark, onShowAll }: MarkedTextProps) {
  const t = useTranslator();
  return stretches.map((stretch, index) => {
    const key = String(index);
    if ("skipped" in stretch)
      return (
        <button
          key={key}
          type="button"
          title={t("diff.showAll")}
          className="link mx-1 text-xs"
          onClick={onShowAll}
        >
          {t("diff.skipped", { count: stretch.skipped })}
        </button>
      );
    const pieces = stretch.pieces.map(({ text, isSign }, place) =>
      isSign ? (
        <bdi
          key={String(place)}
          className="mx-px rounded-xs px-px font-mono text-xs outline outline-edge"
        >
          {text}
        </bdi>
      ) : (
        text
      ),
    );
    return stretch.isChanged ? (
      <Mark key={key} className={`rounded-xs no-underline ${LOOKS[Mark]}`}>
        {pieces}
      </Mark>
    ) : (
      <span key={key}>{pieces}</span>
    );
  });
}
