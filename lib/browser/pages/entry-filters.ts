import { own } from "../../shared/json/json.ts";
import type { EntryOutline } from "../../shared/protocol/page-replies.ts";
import type { Values } from "../../shared/protocol/values.ts";

/** The filters of the entry list, as its URL holds them. `filter` is "modified" or "problem". */
export type Filters = Record<"q" | "section" | "filter", string>;

export const NO_FILTERS: Filters = { q: "", section: "", filter: "" };

export function inSection({ key }: EntryOutline, section: string): boolean {
  return section === "" || key.startsWith(`${section}.`);
}

export function matchesFilter({ key }: EntryOutline, values: Values, filter: string): boolean {
  const current = own(values, key);
  if (filter === "modified") return current?.stored !== undefined;
  return filter === "problem" ? current?.problem !== undefined : current !== undefined;
}
