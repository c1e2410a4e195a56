import type { StringFormat } from "../../schema/string-formats.ts";
import { definitionError } from "../../shared/errors/definition-errors.ts";
import { messageOf } from "../../shared/errors/thrown.ts";
import { propertyOf } from "../../shared/json/property.ts";
import { firstText, type ShowLabel, showOption } from "../../shared/messages/label.ts";
import type { Problem, SectionInfo } from "../../shared/protocol/replies.ts";
import { titleFromName } from "../../shared/text/format-text.ts";
import {
  type DeclaredEntry,
  DeclaredRegistry,
  describeSection,
  type Hook,
} from "../declare/declarations.ts";
import type { SettingsOptions } from "../declare/option-types.ts";
import type { Catalog } from "../registry/catalog.ts";
import { CodeStore } from "../registry/code-store.ts";
import type { LanguageOptions } from "../registry/config.ts";
import type { Entry } from "./compile-entry.ts";
import { compileLanguages, type ProjectLanguages } from "./compile-languages.ts";
import { type CompiledWebhook, compileWebhooks } from "./compile-webhooks.ts";
import {
  type FailedFile,
  findUnchecked,
  hasLostRule,
  readFailedFiles,
} from "./unchecked-entries.ts";

export interface CompiledRegistry extends Omit<SettingsOptions, "title" | "description"> {
  name: string;
  title: string;
  description?: string | undefined;
  sections: SectionInfo[];
  /** The keys of all its entries, also those that are broken or have not been compiled. */
  declaredKeys: Set<string>;
  entries: Map<string, Entry>;
  /** Entries by the keys that they used to have. */
  renamed: Map<string, Entry>;
  /** The sections' `validate` hooks. */
  rules: { section: string; validate: Hook }[];
  /** The keys of the entries that can't be saved, because one of their checks can't run. */
  unchecked: Set<string>;
  /** Whether a file failed to load, and so entries may be missing. */
  isIncomplete: boolean;
  /** Declared entries that can't be used, by key. */
  broken: Map<string, { key: string; problem: Problem; readable: boolean }>;
}

/** Everything that a project declares, checked and ready to serve. */
export interface Definitions {
  /** The settings registries. */
  registries: Map<string, CompiledRegistry>;
  code: Map<string, CodeStore<unknown>>;
  webhooks: Map<string, CompiledWebhook>;
  catalog: Catalog;
  languages: ProjectLanguages;
  /** Gives a label in the language of these definitions' titles. */
  showLabel: ShowLabel;
}

export type CompileResult = { entry: Entry } | { error: unknown };

interface CompiledParts {
  languages: LanguageOptions;
  formats: ReadonlyMap<string, StringFormat>;
  /** An entry that has no result is left out. */
  results: ReadonlyMap<DeclaredEntry, CompileResult>;
}

/** Puts compiled entries together with all else that a catalog has. */
export function assembleDefinitions(
  catalog: Catalog,
  { languages, formats, results }: CompiledParts,
): Definitions {
  const definitions: Definitions = {
    registries: new Map(),
    code: new Map(),
    webhooks: compileWebhooks(catalog),
    catalog,
    languages: compileLanguages(languages),
    showLabel: firstText,
  };
  const failed = readFailedFiles(catalog);
  for (const item of catalog.registries.rows()) {
    if (item instanceof CodeStore) definitions.code.set(item.key, item);
    if (!(item instanceof DeclaredRegistry)) continue;
    const registry = assembleRegistry(item, results);
    registry.unchecked = findUnchecked(item, registry, (format) => formats.has(format), failed);
    registry.isIncomplete = failed.length > 0;
    applySectionApproval(item, registry, failed);
    definitions.registries.set(item.key, registry);
  }
  return definitions;
}

/** If the file that asks for approval has failed to load, approval is still needed. */
function applySectionApproval(
  declared: DeclaredRegistry,
  { entries }: CompiledRegistry,
  failed: FailedFile[],
): void {
  for (const section of declared.members.rows()) {
    if (section.kind !== "section") continue;
    if (
      section.calls.some(({ approval }) => approval) ||
      hasLostRule("approval", section, declared, failed)
    )
      for (const entry of entries.values())
        entry.approval ||= entry.key.startsWith(`${section.key}.`);
  }
}

function assembleRegistry(
  { key: name, options, members }: DeclaredRegistry,
  results: CompiledParts["results"],
): CompiledRegistry {
  const registry: CompiledRegistry = {
    ...options,
    name,
    title: firstText(options.title ?? titleFromName(name)),
    description: showOption(firstText, options.description),
    sections: [],
    declaredKeys: new Set(),
    entries: new Map(),
    renamed: new Map(),
    rules: [],
    unchecked: new Set(),
    isIncomplete: false,
    broken: new Map(),
  };
  for (const member of members.rows()) {
    const { key } = member;
    if (member.kind === "section") {
      registry.sections.push(describeSection(member));
      for (const { validate } of member.calls) {
        if (validate) registry.rules.push({ section: key, validate });
      }
      continue;
    }
    registry.declaredKeys.add(key);
    const result = results.get(member);
    if (!result) continue;
    try {
      if ("error" in result) throw result.error;
      const { entry } = result;
      const taken = entry.renamedFrom.find(
        (old) => members.get(old)?.kind === "entry" || registry.renamed.has(old),
      );
      if (taken !== undefined) throw definitionError("rename_taken", { key: taken });
      registry.entries.set(key, entry);
      for (const old of entry.renamedFrom) registry.renamed.set(old, entry);
    } catch (error) {
      registry.broken.set(key, {
        key,
        problem: {
          kind: "entry",
          registry: name,
          key,
          ...member.origin,
          message: messageOf(error),
        },
        readable: propertyOf(member.options, "readable") !== false,
      });
    }
  }
  return registry;
}
