import type { ProjectLanguages } from "../../catalog/compile/compile-languages.ts";
import { own } from "../../shared/json/json.ts";
import type { Catalogue } from "../../shared/messages/catalogues/en.ts";
import {
  baseOf,
  fallbacksOf,
  matchLanguage,
  readAcceptLanguage,
  toLanguageTag,
} from "../../shared/messages/language-tags.ts";
import { CATALOGUES } from "../../shared/messages/load-catalogue.ts";
import { parseCatalogue } from "../../shared/messages/parse-message.ts";
import type { PageLanguage } from "../../shared/messages/translator.ts";
import { LANGUAGE_KEY, PREFERENCES } from "../../shared/protocol/values.ts";
import type { Project } from "../project.ts";
import { effectiveValue } from "../read/effective-value.ts";
import { loadEntry } from "../read/load-entries.ts";

/** The built-in messages, under the project's own for "de", and then those for "de-AT". */
export async function messagesIn(
  name: string,
  { messages }: ProjectLanguages,
): Promise<Partial<Catalogue>> {
  const builtIn = await own(CATALOGUES, baseOf(name))?.();
  return Object.assign(
    {},
    builtIn?.messages,
    ...fallbacksOf(name)
      .reverse()
      .map((tag) => messages.get(tag)),
  );
}

const parsed = new WeakMap<ProjectLanguages, Map<string, PageLanguage["messages"]>>();

async function parsedMessagesIn(name: string, languages: ProjectLanguages) {
  const known: Map<string, PageLanguage["messages"]> = parsed.get(languages) ?? new Map();
  parsed.set(languages, known);
  const messages = known.get(name) ?? parseCatalogue(await messagesIn(name, languages));
  known.set(name, messages);
  return messages;
}

/** Undefined if the project has no such preference, or the reader has no preferences. */
async function readPreference(project: Project, ownerId: () => Promise<string | undefined>) {
  const registry = project.definitions().registries.get(PREFERENCES);
  const entry = registry?.entries.get(LANGUAGE_KEY);
  const owner = entry?.readable && !entry.secret ? await ownerId() : undefined;
  if (!registry || !entry || owner === undefined) return undefined;
  return {
    tag: toLanguageTag(
      (await effectiveValue(await loadEntry(project, { registry, owner }, entry))).value,
    ),
  };
}

/** The language is `locale`, else the reader's preference, else the browser's. */
export async function pageLanguage(
  project: Project,
  locale: string | undefined,
  ownerId: () => Promise<string | undefined>,
): Promise<PageLanguage> {
  const { languages } = project.definitions();
  const ofBrowser = readAcceptLanguage(project.acceptLanguage);
  const preference = locale === undefined ? await readPreference(project, ownerId) : undefined;
  const chosen = toLanguageTag(locale) ?? preference?.tag;
  // A preference for "de" leaves the region, and with it the way to write numbers, to the browser.
  const regional =
    locale === undefined ? ofBrowser.filter((tag) => tag.startsWith(`${chosen}-`)) : [];
  const wanted = chosen === undefined ? ofBrowser : [...regional, chosen];
  const name =
    matchLanguage(wanted, [...languages.messages.keys(), ...Object.keys(CATALOGUES)]) ?? "en";
  return {
    wanted,
    name,
    messages: await parsedMessagesIn(name, languages),
    followsPreference: preference && true,
  };
}
