import type { LookupOption } from "dialboard";

// The lookups in this example search these lists. A real site would query its own database.

function records(options: LookupOption[]) {
  return {
    search: async (query: string) =>
      options.filter(({ label }) => label.toLowerCase().includes(query.trim().toLowerCase())),
    find: async (values: readonly string[]) =>
      options.filter(({ value }) => values.includes(value)),
  };
}

export const articles = records([
  { value: "1041", label: "The last ferry to the islands", description: "Long read" },
  { value: "1038", label: "What the tide tables leave out", description: "Science" },
  { value: "1033", label: "A year in the fish market", description: "Photo essay" },
  { value: "1027", label: "Who owns the waterfront?", description: "Investigation" },
  { value: "1019", label: "Notes from the lighthouse café", description: "Food" },
  { value: "1012", label: "Rebuilding the north pier", description: "City" },
]);

export const topics = records(
  ["Books", "City", "Climate", "Food", "History", "Photography", "Science", "Shipping"].map(
    (label) => ({ value: label.toLowerCase(), label }),
  ),
);
