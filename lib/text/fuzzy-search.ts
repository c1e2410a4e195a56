import { distance } from "fastest-levenshtein";

export interface Searchable {
  key: string;
  title: string;
  description?: string | undefined;
  tags?: readonly string[] | undefined;
}

/** Letters that are not a plain letter with an accent, as far as Unicode is concerned. */
const SPELLED_OUT: Record<string, string> = {
  ß: "ss",
  æ: "ae",
  œ: "oe",
  ø: "o",
  ł: "l",
  đ: "d",
  ı: "i",
};

function fold(text: string): string {
  if (!/[^ -~]/.test(text)) return text.toLowerCase();
  const bare = text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
  return bare.replace(/[ßæœøłđı]/g, (letter) => SPELLED_OUT[letter] ?? letter);
}

const WORD = /[\p{L}\p{N}]+/gu;
const WORD_CHARACTER = /[\p{L}\p{N}]/u;

/** Of the title, the key, the tags and the help. */
const WEIGHTS = [4, 3, 3, 1];

function fieldsOf({ key, title, description = "", tags = [] }: Searchable): string[] {
  const apart = key.replace(/([a-z])([A-Z])/g, "$1 $2");
  return [title, apart === key ? key : `${key} ${apart}`, tags.join(" "), description].map(fold);
}

/** A whole word counts most, then a word's start, then a part: "mail" in "email", or text without spaces. */
function fit(text: string, term: string): number {
  let best = 0;
  for (let at = text.indexOf(term); at >= 0 && best < 1; at = text.indexOf(term, at + 1)) {
    const starts = !WORD_CHARACTER.test(text[at - 1] ?? "");
    const ends = !WORD_CHARACTER.test(text[at + term.length] ?? "");
    best = Math.max(best, starts ? (ends ? 1 : 0.5) : 0.05);
  }
  return best;
}

/** 0 unless each term is there, in one of its spellings. */
function scoreOf(fields: readonly string[], terms: readonly string[][]): number {
  let total = 0;
  for (const spellings of terms) {
    const before = total;
    for (const spelling of spellings)
      fields.forEach((text, index) => {
        total += (WEIGHTS[index] ?? 0) * fit(text, spelling);
      });
    if (total === before) return 0;
  }
  return total;
}

/**
 * Finds items by key, title, help and tag, best first, whatever the case and accents. Typos are
 * forgiven only when nothing matches as typed, so that a right word brings no near misses.
 * It looks at every item, because building an index of 10,000 takes longer than many searches.
 */
export function createSearch<Item extends Searchable>(items: readonly Item[]) {
  const all = items.map((item) => ({ item, fields: fieldsOf(item) }));
  let vocabulary: string[] | undefined;

  function spellingsOf(term: string, edits: number): string[] {
    if (edits === 0 || term.length <= 2 + edits / 2) return [term];
    vocabulary ??= [...new Set(all.flatMap(({ fields }) => fields.join(" ").match(WORD) ?? []))];
    const isNear = (word: string) =>
      Math.abs(word.length - term.length) <= edits && distance(word, term) <= edits;
    return [term, ...vocabulary.filter(isNear)];
  }

  return (query: string): Item[] => {
    const [typed, exactKey] = [[...new Set(fold(query).match(WORD))], query.trim()];
    for (const edits of [0, 1, 2]) {
      const terms = typed.map((term) => spellingsOf(term, edits));
      const found: { item: Item; score: number }[] = [];
      for (const { item, fields } of all) {
        const score = item.key === exactKey ? Number.MAX_VALUE : scoreOf(fields, terms);
        if (score > 0) found.push({ item, score });
      }
      if (found.length > 0) return found.sort((a, b) => b.score - a.score).map(({ item }) => item);
    }
    return [];
  };
}
