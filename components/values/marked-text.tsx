import { count } from "@/lib/text/format-text.ts";
import type { Stretch } from "@/lib/text/word-diff.ts";

interface MarkedTextProps {
  stretches: Stretch[];
  as: "del" | "ins";
  onShowAll(): void;
}

const LOOKS = { del: "bg-danger/20", ins: "bg-good/20" };

/** One side of a diff, with its changes marked. */
export function MarkedText({ stretches, as: Mark, onShowAll }: MarkedTextProps) {
  return stretches.map((stretch, index) => {
    const key = String(index);
    if ("skipped" in stretch)
      return (
        <button
          key={key}
          type="button"
          title="Show all"
          className="link mx-1 text-xs"
          onClick={onShowAll}
        >
          {`… ${count(stretch.skipped, "character")} …`}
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
