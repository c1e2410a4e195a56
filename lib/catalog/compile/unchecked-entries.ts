// A check that can't run must refuse. A file that fails to load takes its rules and string formats
// with it, and it may fail before it declares them, so its text is searched too.

import { readFileSync } from "node:fs";
import type { DeclaredRegistry, DeclaredSection, SectionRule } from "../declare/declarations.ts";
import type { Catalog } from "../registry/catalog.ts";
import type { Entry } from "./compile-entry.ts";

export interface FailedFile {
  file: string;
  text: string;
}

export function readFailedFiles({ files }: Catalog): FailedFile[] {
  return [...files].flatMap(([path, { file, problem }]) => {
    try {
      return problem ? { file, text: readFileSync(path, "utf8") } : [];
    } catch {
      return { file, text: "" };
    }
  });
}

/** The first argument of each call that may be of `section`, whatever stands between the name and the bracket. */
const SECTION_CALL = /(?<!\bentry)\(\s*["'`]([^"'`]+)["'`]\s*,/g;

export function hasLostRule(
  rule: SectionRule,
  { key, name, calls }: DeclaredSection,
  { lostRules }: DeclaredRegistry,
  failed: FailedFile[],
) {
  const mayDeclareIt = ({ text }: FailedFile) =>
    new RegExp(`\\b${rule}\\b`).test(text) &&
    [...text.matchAll(SECTION_CALL)].some(([, given]) => given === name);
  return [
    ...lostRules.filter((lost) => lost.section === key && lost.rule === rule),
    ...failed.filter(mayDeclareIt),
  ].some(({ file }) => !calls.some((call) => call[rule] && call.origin.file === file));
}

function hasLostFormat(
  { schema }: Entry,
  isKnown: (format: string) => boolean,
  failed: FailedFile[],
) {
  const texts = failed.map(({ text }) => text).filter((text) => text.includes("schemaFormats"));
  if (texts.length === 0) return false;
  return [...JSON.stringify(schema.declared).matchAll(/"format":"([^"]+)"/g)].some(
    ([, format = ""]) => !isKnown(format) && texts.some((text) => text.includes(format)),
  );
}

/** The keys of the entries that can't be saved, because one of their checks can't run. */
export function findUnchecked(
  declared: DeclaredRegistry,
  { entries, broken }: { entries: Map<string, Entry>; broken: Map<string, unknown> },
  isKnownFormat: (format: string) => boolean,
  failed: FailedFile[],
): Set<string> {
  if (failed.length === 0 && broken.size === 0) return new Set();
  const lacksAnEntry = ({ key, calls }: DeclaredSection) =>
    calls.some(({ validate }) => validate) &&
    [...broken.keys()].some((each) => each.startsWith(`${key}.`));
  const sections = declared.members
    .rows()
    .filter((member) => member.kind === "section")
    .filter(
      (section) => lacksAnEntry(section) || hasLostRule("validate", section, declared, failed),
    );
  const unchecked = [...entries.values()].filter(
    (entry) =>
      sections.some(({ key }) => entry.key.startsWith(`${key}.`)) ||
      hasLostFormat(entry, isKnownFormat, failed),
  );
  return new Set(unchecked.map(({ key }) => key));
}
