import { showLabels } from "../../catalog/compile/compile-entry.ts";
import type { CompiledRegistry, Definitions } from "../../catalog/compile/compile-registries.ts";
import { DeclaredRegistry, describeSection } from "../../catalog/declare/declarations.ts";
import { showSchemaLabels } from "../../schema/show-labels.ts";
import { en } from "../../shared/messages/catalogues/en.ts";
import { firstText, type Label, type ShowLabel } from "../../shared/messages/label.ts";
import { baseOf, matchLanguage, toLanguageTag } from "../../shared/messages/language-tags.ts";
import { LANGUAGE_KEY, PREFERENCES } from "../../shared/protocol/values.ts";
import { messagesIn } from "./page-language.ts";
import { translated } from "./shown-definitions.ts";

export interface MissingTranslation {
  language: string;
  /** The key of a section or an entry, after its registry, or "messages". */
  place: string;
  /** The labels' first texts, or the messages' ids. */
  texts: string[];
}

function labelsUsedBy(describe: (show: ShowLabel) => unknown): Label[] {
  const labels: Label[] = [];
  describe((label) => {
    labels.push(label);
    return firstText(label);
  });
  return labels;
}

/** The labels of each section and each entry that can be seen. */
function labelsByPlace(
  { catalog }: Definitions,
  { name, entries }: CompiledRegistry,
): [string, Label[]][] {
  const declared = catalog.registries.get(name);
  const sections =
    declared instanceof DeclaredRegistry
      ? declared.members.rows().filter((member) => member.kind === "section")
      : [];
  const ofEntries = [...entries.values()]
    .filter(({ readable }) => readable)
    .map(({ key, labels, schema }): [string, Label[]] => {
      const own = labelsUsedBy((show) => showLabels({ ...labels, tags: undefined }, show));
      // A schema has only the first text of a choice, or of a title that `ui` replaces.
      const full = new Map(
        [...own, ...(schema.labels ?? [])].map((label) => [firstText(label), label]),
      );
      const inSchema = labelsUsedBy((show) => showSchemaLabels(schema.declared, show))
        .map((text) => full.get(firstText(text)) ?? text)
        // Each language is offered by its own name.
        .filter((label) => key !== LANGUAGE_KEY || typeof label !== "string");
      return [key, [...own, ...inSchema]];
    });
  const ofSections = sections.map((section): [string, Label[]] => [
    section.key,
    labelsUsedBy((show) => describeSection(section, show)),
  ]);
  return [...ofSections, ...ofEntries].map(([key, labels]) => [`${name}: ${key}`, labels]);
}

/** The languages that people can choose as their preference. */
function offeredLanguages({ registries }: Definitions): string[] {
  const schema = registries.get(PREFERENCES)?.entries.get(LANGUAGE_KEY)?.schema.checker.root;
  return (typeof schema === "object" ? (schema.enum ?? []) : []).flatMap(
    (value) => toLanguageTag(value) ?? [],
  );
}

/**
 * What some languages have and others lack. A registry counts once any of its labels is translated, and
 * a label with one text is taken to be in the language that the project gives first.
 */
export async function missingTranslations(definitions: Definitions): Promise<MissingTranslation[]> {
  const { languages } = definitions;
  const byRegistry = [...definitions.registries.values()].map((registry) =>
    labelsByPlace(definitions, registry),
  );
  const labelsOf = (places: [string, Label[]][]) => places.flatMap(([, labels]) => labels);
  const given = labelsOf(byRegistry.flat()).flatMap((label) =>
    typeof label === "string" ? [] : Object.keys(label),
  );
  const [source = "en"] = given;
  const all = [
    ...new Set([
      ...given,
      ...languages.messages.keys(),
      ...(languages.translate ? offeredLanguages(definitions) : []),
    ]),
  ];
  const has = (label: Label, language: string) =>
    (typeof label === "string"
      ? baseOf(language) === baseOf(source) || !/\p{L}/u.test(label)
      : matchLanguage([language], Object.keys(label)) !== undefined) ||
    translated(languages.translate, firstText(label), language) !== undefined;
  const isTranslated = (label: Label) =>
    typeof label !== "string" ||
    all.some((language) => translated(languages.translate, label, language) !== undefined);
  const places = byRegistry.filter((each) => labelsOf(each).some(isTranslated)).flat();

  const missing: MissingTranslation[] = [];
  for (const language of all) {
    for (const [place, labels] of places)
      missing.push({
        language,
        place,
        texts: [...new Set(labels.filter((label) => !has(label, language)).map(firstText))],
      });
    const messages = baseOf(language) === "en" ? en : await messagesIn(language, languages);
    missing.push({
      language,
      place: "messages",
      texts: Object.keys(en).filter((id) => !Object.hasOwn(messages, id)),
    });
  }
  return missing.filter(({ texts }) => texts.length > 0);
}
