import type { CodeStore } from "../../catalog/registry/code-store.ts";
import { type ShowLabel, showOption } from "../../shared/messages/label.ts";
import type { RegistryListing } from "../../shared/protocol/page-replies.ts";
import type { ListedEntry } from "../../shared/protocol/replies.ts";
import { titleFromName } from "../../shared/text/format-text.ts";

function kindOf(value: unknown): ListedEntry["kind"] {
  if (typeof value !== "function")
    return typeof value === "object" && value !== null ? "object" : "constant";
  return /^class\b/.test(Function.prototype.toString.call(value)) ? "class" : "function";
}

/** A code registry as plain data. It holds no source code, and nothing of a value but its kind. */
export function describeCodeRegistry(
  { key: name, options, table }: CodeStore<unknown>,
  show: ShowLabel,
): RegistryListing {
  const entries = table
    .rows()
    .map(({ key, title = key, description, tags, aliases = [], origin, value }) => ({
      key,
      title: show(title),
      description: showOption(show, description),
      tags,
      aliases,
      ...origin,
      kind: kindOf(value),
    }));
  const { title = titleFromName(name), description } = options;
  return {
    name,
    kind: "code",
    title: show(title),
    description: showOption(show, description),
    entryCount: entries.length,
    entries,
  };
}
