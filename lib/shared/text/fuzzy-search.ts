import { distance } from "fastest-levenshtein";

export interface Searchable {
  key: string;
  title: string;
  description?: string | undefined;
  tags?: readonly string[] | undefined;
}

/** Letters that Unicode normalization does not split into a base letter and an accent. */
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

/** The weights of the title, the key, the tags and the description. */
const WEIGHTS = [4, 3, 3, 1];

function fieldsOf({ key, title, description = "", tags = [] }: Searchable): string[] {
  const splitKey = key.replace(/([a-z])([A-Z])/g, "$1 $2");
  return [title, splitKey === key ? key : `${key} ${splitKey}`, tags.join(" "), description].map(
    fold,
  );
}

/**
 * Scores a whole word highest, then a prefix, then a substring, such as "mail" in "email".
 * Substrings also cover languages that are written without spaces.
 */
function matchScore(text: string, term: string): number {
  let best = 0;
  for (let at = text.indexOf(term); at >= 0; at = text.indexOf(term, at + 1)) {
    const starts = !WORD_CHARACTER.test(text[at - 1] ?? "");
    const ends = !WORD_CHARACTER.test(text[at + term.length] ?? "");
    if (starts && ends) return 1;
    best = Math.max(best, starts ? 0.5 : 0.05);
  }
  return best;
}

/** Returns 0 unless every term matches in at least one of its spellings. */
function scoreOf(fields: readonly string[], terms: readonly string[][]): number {
  let total = 0;
  for (const spellings of terms) {
    const before = total;
    for (const spelling of spellings)
      fields.forEach((text, index) => {
        total += (WEIGHTS[index] ?? 0) * matchScore(text, spelling);
      });
    if (total === before) return 0;
  }
  return total;
}

/**
 * Finds items by key, title, description and tag, best first, ignoring case and accents. Fuzzy
 * matching applies only when nothing matches as typed, so a correct word gets no near misses. It
 * scans every item, because indexing 10,000 items takes longer than many searches.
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
    const typed = [...new Set(fold(query).match(WORD))];
    const exactKey = query.trim();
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
