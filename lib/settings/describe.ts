import type { EntryInfo, RegistryDetail, RegistrySummary } from "../model/replies.ts";
import { entryProblems, listEntries, listSections, type Registry } from "./definitions.ts";
import type { Entry } from "./entry.ts";

interface Wanted {
  /** Whether to say where things were declared, and what is broken. */
  internals: boolean;
  schemas: "declared" | "normal";
}

export function summarizeRegistry(registry: Registry): RegistrySummary {
  const { name, title, description, owner } = registry;
  const entryCount = listEntries(registry, "http").length;
  return { name, kind: "settings", title, description, owner, entryCount };
}

/** A registry as HTTP shows it: plain data, without its hidden entries. */
export function describeRegistry(registry: Registry, wanted: Wanted): RegistryDetail {
  return {
    ...summarizeRegistry(registry),
    sections: listSections(registry),
    entries: listEntries(registry, "http").map((entry) => describeEntry(entry, wanted)),
    problems: wanted.internals ? entryProblems(registry, "http") : [],
  };
}

function describeEntry(entry: Entry, { internals, schemas }: Wanted): EntryInfo {
  const { key, title, description, editable, ui, confirm, tags, schema } = entry;
  return {
    key,
    title,
    description,
    section: entry.parent,
    file: internals ? entry.origin.file : undefined,
    schema: schemas === "normal" ? schema.checker.root : schema.declared,
    default: entry.fixedDefault,
    editable,
    ui,
    confirm,
    tags,
  };
}
