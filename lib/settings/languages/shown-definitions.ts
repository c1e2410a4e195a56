// The definitions with their labels in a reader's language. Each language has its own objects, so
// every cache that is keyed by a registry or by the definitions is keyed by language too.
import { LRUCache } from "lru-cache";
import { type Entry, showLabels } from "../../catalog/compile/compile-entry.ts";
import type { CompiledRegistry, Definitions } from "../../catalog/compile/compile-registries.ts";
import { DeclaredRegistry, describeSection } from "../../catalog/declare/declarations.ts";
import { showSchemaLabels } from "../../schema/show-labels.ts";
import type { ValueSchema } from "../../schema/value-schema.ts";
import { isJsonObject, type Json } from "../../shared/json/json.ts";
import {
  firstText,
  type Label,
  type ShowLabel,
  showOption,
  type TranslateLabel,
} from "../../shared/messages/label.ts";
import {
  baseOf,
  fallbacksOf,
  matchLanguage,
  readAcceptLanguage,
} from "../../shared/messages/language-tags.ts";
import type { Project } from "../project.ts";

const MAX_VIEWS = 20;

/** Undefined if the project's function has no other text, or fails. */
export function translated(
  translate: TranslateLabel | undefined,
  text: string,
  locale: string,
): string | undefined {
  for (const tag of translate && text ? fallbacksOf(locale) : []) {
    try {
      const result = translate?.(text, tag);
      if (result && typeof result === "string" && result !== text) return result;
    } catch {
      // Its catalogue may lack the language. The label is then shown as it was written.
    }
  }
  return undefined;
}

/** `translate` is asked only for the first language, since the texts may be written in that one. */
function showIn(wanted: readonly string[], translate: TranslateLabel | undefined): ShowLabel {
  const [first] = wanted;
  const pick = (label: Label, tags: readonly string[]) =>
    typeof label === "string" ? undefined : label[matchLanguage(tags, Object.keys(label)) ?? ""];
  if (first === undefined) return firstText;
  return (label) =>
    pick(label, [first]) ??
    translated(translate, firstText(label), first) ??
    pick(label, wanted) ??
    firstText(label);
}

/** Gives labels in the language of the request that is being answered. */
export const showForReader = ({ definitions, acceptLanguage }: Project): ShowLabel =>
  showIn(readAcceptLanguage(acceptLanguage), definitions().languages.translate);

function showSchema(schema: ValueSchema, show: ShowLabel): ValueSchema {
  const labels = new Map(schema.labels?.map((label) => [firstText(label), label]));
  const convert = (part: object | boolean) => {
    if (typeof part === "boolean") return part;
    const json: Json = JSON.parse(JSON.stringify(part));
    const shown = showSchemaLabels(json, (text) => show(labels.get(firstText(text)) ?? text));
    return isJsonObject(shown) ? shown : {};
  };
  return {
    ...schema,
    declared: convert(schema.declared),
    checker: { ...schema.checker, root: convert(schema.checker.root) },
  };
}

function showEntry(entry: Entry, show: ShowLabel): Entry {
  let schema: ValueSchema | undefined;
  return {
    ...entry,
    ...showLabels(entry.labels, show),
    // Most readers need few of the schemas, which may be large.
    get schema() {
      schema ??= showSchema(entry.schema, show);
      return schema;
    },
  };
}

function showRegistry(
  { catalog }: Definitions,
  registry: CompiledRegistry,
  show: ShowLabel,
): CompiledRegistry {
  const declared = catalog.registries.get(registry.name);
  if (!(declared instanceof DeclaredRegistry)) return registry;
  const entries = new Map(
    [...registry.entries].map(([key, entry]) => [key, showEntry(entry, show)]),
  );
  return {
    ...registry,
    title: show(declared.options.title ?? registry.title),
    description: showOption(show, declared.options.description),
    sections: registry.sections.map((section) => {
      const member = declared.members.get(section.key);
      return member?.kind === "section" ? describeSection(member, show) : section;
    }),
    entries,
    renamed: new Map(
      [...registry.renamed].map(([old, entry]) => [old, entries.get(entry.key) ?? entry]),
    ),
  };
}

/** The languages that any label is given in. */
function languagesOfLabels(definitions: Definitions): Set<string> {
  const languages = new Set<string>();
  const note: ShowLabel = (label) => {
    if (typeof label !== "string") for (const tag of Object.keys(label)) languages.add(tag);
    return firstText(label);
  };
  for (const registry of definitions.registries.values()) {
    showRegistry(definitions, registry, note);
    for (const { schema } of registry.entries.values()) schema.labels?.forEach(note);
  }
  for (const { options, table } of definitions.code.values())
    for (const { title = "", description = "" } of [options, ...table.rows()])
      [title, description].forEach(note);
  return languages;
}

const known = new WeakMap<
  Definitions,
  { bases: Set<string>; views: LRUCache<string, Definitions> }
>();

/** For describing entries. Reads and writes use the project's own definitions. */
export function shownDefinitions(project: Project): Definitions {
  const definitions = project.definitions();
  const wanted = readAcceptLanguage(project.acceptLanguage);
  if (wanted.length === 0) return definitions;
  const { translate } = definitions.languages;
  const { bases, views } = known.get(definitions) ?? {
    bases: new Set([...languagesOfLabels(definitions)].map(baseOf)),
    views: new LRUCache({ max: MAX_VIEWS }),
  };
  known.set(definitions, { bases, views });
  const useful = wanted.filter(
    (tag, index) => bases.has(baseOf(tag)) || (translate && index === 0),
  );
  if (useful.length === 0) return definitions;
  let view = views.get(useful.join());
  if (!view) {
    const showLabel = showIn(useful, translate);
    const registries = new Map(
      [...definitions.registries].map(([name, each]) => [
        name,
        showRegistry(definitions, each, showLabel),
      ]),
    );
    view = { ...definitions, registries, showLabel };
    views.set(useful.join(), view);
  }
  return view;
}

/** The entry as the reader sees it. */
export const shownEntry = (project: Project, registry: string, key: string) =>
  shownDefinitions(project).registries.get(registry)?.entries.get(key);
