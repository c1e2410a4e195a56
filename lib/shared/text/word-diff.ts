import { diffArrays } from "diff";
import { joinPieces, mixesScripts, type Piece, reveal } from "./invisible.ts";

/** A stretch of one side of a diff. `skipped` is the number of characters that are left out there. */
export type Stretch = { isChanged: boolean; pieces: Piece[] } | { skipped: number };

/** What both texts have, or what one has in place of the other's. */
type Hunk = string | [before: string, after: string];

const WORD = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}]\p{M}*|[\p{L}\p{M}\p{N}]+|./gsu;
/** Beyond this, all from the first change to the last is marked. That keeps a diff quick. */
const MAX_EDITS = 400;
/** How many characters are shown at each end of a long stretch. */
const SHOWN = { unchanged: 40, changed: 300 };

function hunksOf(before: string, after: string): Hunk[] {
  const was = before.match(WORD) ?? [];
  const is = after.match(WORD) ?? [];
  const shortest = Math.min(was.length, is.length);
  let head = 0;
  let tail = 0;
  while (head < shortest && was[head] === is[head]) head++;
  while (tail < shortest - head && was.at(-1 - tail) === is.at(-1 - tail)) tail++;
  const removed = was.slice(head, was.length - tail);
  const added = is.slice(head, is.length - tail);
  const parts = diffArrays(removed, added, { maxEditLength: MAX_EDITS }) ?? [
    { value: removed, removed: true, added: false },
    { value: added, removed: false, added: true },
  ];
  const hunks: Hunk[] = [was.slice(0, head).join("")];
  for (const part of parts) {
    const text = part.value.join("");
    const last = hunks.at(-1);
    // A space between two changed words belongs to the change.
    if (!part.added && !part.removed && text !== " ") hunks.push(text);
    else {
      const change: Hunk = Array.isArray(last) ? last : ["", ""];
      if (change !== last) hunks.push(change);
      if (!part.added) change[0] += text;
      if (!part.removed) change[1] += text;
    }
  }
  return [...hunks, was.slice(was.length - tail).join("")];
}

/** As many whole words as fit into a length. */
function firstWords(words: string[], length: number): string[] {
  let used = 0;
  const end = words.findIndex((word) => {
    used += word.length;
    return used > length;
  });
  return words.slice(0, end);
}

const WORD_UNLIKE_LATIN = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\u0628-\u0646]/u;

function mayLookAlike(a: string, b: string): boolean {
  const isAscii = (text: string) => /^[\s -~]*$/.test(text);
  const was = [...a];
  const is = [...b];
  const swapsScript =
    isAscii(a) !== isAscii(b) &&
    was.length === is.length &&
    !WORD_UNLIKE_LATIN.test(a + b) &&
    was.every((each, at) => each === is[at] || !isAscii(each + is[at]));
  return (
    swapsScript || a.normalize("NFKC") === b.normalize("NFKC") || mixesScripts(a) || mixesScripts(b)
  );
}

function charactersToReveal(hunk: Hunk) {
  if (typeof hunk === "string") return "disruptive";
  return mayLookAlike(...hunk) ? "nonAscii" : "invisible";
}

/** Each side of the differences between two texts, by words. With `whole`, nothing is skipped. */
export function diffWords(before: string, after: string, whole = false): [Stretch[], Stretch[]] {
  const hunks = hunksOf(before, after);
  const sideOf = (side: 0 | 1) =>
    hunks.flatMap((hunk, index): Stretch[] => {
      const isChanged = typeof hunk !== "string";
      const text = isChanged ? hunk[side] : hunk;
      const which = charactersToReveal(hunk);
      const show = (part: string) => (part ? [{ isChanged, pieces: reveal(part, which) }] : []);
      const kept = isChanged ? SHOWN.changed : SHOWN.unchanged;
      if (whole || text.length <= 3 * kept) return show(text);
      const start =
        index === 0 && !isChanged ? "" : firstWords(text.match(WORD) ?? [], kept).join("");
      const end =
        index === hunks.length - 1 && !isChanged
          ? ""
          : firstWords(text.match(WORD)?.reverse() ?? [], kept)
              .reverse()
              .join("");
      return [...show(start), { skipped: text.length - start.length - end.length }, ...show(end)];
    });
  return [sideOf(0), sideOf(1)];
}

/** One side of a diff, for a terminal. */
export const asPlainText = (side: Stretch[]) =>
  side.map((each) => ("skipped" in each ? "…" : joinPieces(each.pieces))).join("");
