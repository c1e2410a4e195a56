import MiniSearch from "minisearch";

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
  const bare = text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
  return bare.replace(/[ßæœøłđı]/g, (letter) => SPELLED_OUT[letter] ?? letter);
}

function words(text: string): string[] {
  return fold(text).match(/[\p{L}\p{N}]+/gu) ?? [];
}

/**
 * Finds items by key, title, help and tag, best first, whatever the case and accents. Typos are
 * forgiven only when nothing matches as typed, so that a right word brings no near misses.
 */
export function createSearch<Item extends Searchable>(items: readonly Item[]) {
  const texts = items.map(({ key, title, description = "", tags = [] }, id) => ({
    id,
    key: `${key} ${key.replace(/([a-z])([A-Z])/g, "$1 $2")}`,
    title,
    description,
    tags: tags.join(" "),
  }));
  const folded = texts.map(({ id: _, ...fields }) => fold(Object.values(fields).join(" ")));
  const index = new MiniSearch({
    fields: ["key", "title", "description", "tags"],
    tokenize: words,
    searchOptions: { prefix: true, combineWith: "AND", boost: { title: 4, key: 3, tags: 3 } },
  });
  index.addAll(texts);

  return (query: string): Item[] => {
    const terms = words(query);
    const find = (edits: number): number[] =>
      index
        .search(query, { fuzzy: (term) => term.length > 2 + edits / 2 && edits })
        .map(({ id }) => id);
    // Parts of words count too: "mail" in "email", and any text written without spaces.
    const inside = [...folded.keys()].filter(
      (id) => terms.length > 0 && terms.every((term) => folded[id]?.includes(term)),
    );
    const exact = [...items.keys()].filter((id) => items[id]?.key === query.trim());
    let ids = [...new Set([...exact, ...find(0), ...inside])];
    for (const edits of [1, 2]) if (ids.length === 0) ids = find(edits);
    return ids.flatMap((id) => items[id] ?? []);
  };
}
