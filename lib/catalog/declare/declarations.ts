import { z } from "zod";
import { issueMessage } from "../../shared/errors/create-message.ts";
import { failWith } from "../../shared/errors/zod-issues.ts";
import { firstText, type Label, showOption } from "../../shared/messages/label.ts";
import type { Problem, SectionInfo } from "../../shared/protocol/replies.ts";
import { titleFromName } from "../../shared/text/format-text.ts";
import type { Catalog, CatalogItem } from "../registry/catalog.ts";
import { compareDeclarations } from "../registry/evaluation.ts";
import type { Origin } from "../registry/origin.ts";
import { onRollback } from "../registry/rollback.ts";
import type { IsOutdated } from "../registry/table.ts";
import { countChange, Table } from "../registry/table.ts";
import type { SettingsOptions, ValidationContext } from "./option-types.ts";
import { haveSameOptions } from "./same-options.ts";

/** A `validate` option. Loosely typed, because its types were checked at the declaration. */
export type Hook = (subject: unknown, context: ValidationContext) => unknown;

export const hook = z.custom<Hook>(
  (value) => typeof value === "function",
  failWith(issueMessage("wrong_type", { types: ["function"] })),
);

interface Declaration {
  key: string;
  name: string;
  parent: string | undefined;
  origin: Origin;
}

const SECTION_RULES = ["validate", "approval"] as const;
export type SectionRule = (typeof SECTION_RULES)[number];

interface SectionCall {
  title?: Label | undefined;
  description?: Label | undefined;
  approval?: boolean | undefined;
  validate?: Hook | undefined;
  origin: Origin;
}

export interface DeclaredSection extends Declaration {
  kind: "section";
  /** The options of each `section()` call, since several files may add to one section. */
  calls: SectionCall[];
}

/** Of several files that describe one section, the first to give a title or description wins. */
export function describeSection(
  { key, name, parent, calls }: DeclaredSection,
  show = firstText,
): SectionInfo {
  const title = calls.find((call) => call.title)?.title ?? titleFromName(name);
  const description = calls.find((call) => call.description)?.description;
  return { key, title: show(title), description: showOption(show, description), parent };
}

function isRepeatedCall(first: SectionCall, second: SectionCall): boolean {
  const textOf = ({ title, description, approval, validate }: SectionCall) =>
    JSON.stringify([title, description, approval, String(validate)]);
  const isSame = textOf(first) === textOf(second);
  return isSame && compareDeclarations(first.origin, second.origin, () => true) === "repeat";
}

export interface DeclaredEntry extends Declaration {
  kind: "entry";
  /** Validated later, so that one invalid entry does not fail its whole file. */
  options: unknown;
}

/** What definition files have declared for one settings registry. */
export class DeclaredRegistry implements CatalogItem {
  readonly key: string;
  readonly options: SettingsOptions;
  readonly origin: Origin;
  readonly catalog: Catalog;
  /** Sections and entries share one set of keys. */
  readonly members: Table<DeclaredSection | DeclaredEntry>;
  /** The rules that were declared by a file which then failed to load. */
  readonly lostRules: { section: string; file: string; rule: SectionRule }[] = [];

  /** `earlier` is the registry from the last time that its file ran. Other files may have added to it. */
  constructor(
    name: string,
    options: SettingsOptions,
    origin: Origin,
    catalog: Catalog,
    earlier?: DeclaredRegistry,
  ) {
    this.key = name;
    this.options = options;
    this.origin = origin;
    this.catalog = catalog;
    this.members = earlier?.members ?? new Table(name);
  }

  rows(): Declaration[] {
    return this.members.rows();
  }

  removeOutdated(isOutdated: IsOutdated): Problem[] {
    const problems = this.members.removeOutdated(
      (member) => member.kind === "entry" && isOutdated(member.origin),
    );
    const sections = this.members.rows().filter((member) => member.kind === "section");
    for (const section of sections)
      section.calls = section.calls.filter(({ origin }) => !isOutdated(origin));
    const isEmpty = ({ key, calls }: DeclaredSection) =>
      calls.length === 0 && !this.members.keys().some((each) => each.startsWith(`${key}.`));
    this.members.remove(sections.filter(isEmpty));
    return problems;
  }

  addEntry(entry: Omit<DeclaredEntry, "kind">): void {
    this.members.add(
      { kind: "entry", ...entry },
      (first) => first.kind === "entry" && haveSameOptions(first.options, entry.options),
    );
  }

  declareSection(declaration: Declaration, call: SectionCall): void {
    for (const rule of SECTION_RULES.filter((each) => call[each]))
      onRollback(() =>
        this.lostRules.push({ section: declaration.key, file: call.origin.file, rule }),
      );
    const existing = this.members.get(declaration.key);
    if (existing?.kind === "section") {
      const index = existing.calls.findIndex((first) => isRepeatedCall(first, call));
      const { calls } = existing;
      existing.calls = index < 0 ? [...calls, call] : calls.with(index, call);
      countChange();
      onRollback(() => {
        existing.calls = existing.calls.filter((each) => each !== call);
      });
    } else {
      this.members.add({ kind: "section", ...declaration, calls: [call] }, () => false);
    }
  }
}
