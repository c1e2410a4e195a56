import { z } from "zod";
import { issueMessage } from "../errors/issue-messages.ts";
import { failWith } from "../errors/zod-issues.ts";
import type { SectionInfo } from "../protocol/replies.ts";
import type { CatalogItem } from "../registry/catalog.ts";
import type { Origin } from "../registry/origin.ts";
import { onRollback } from "../registry/rollback.ts";
import { Table } from "../registry/table.ts";
import { titleFromName } from "../text/format-text.ts";
import type { SettingsOptions, ValidationContext } from "./option-types.ts";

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

interface SectionCall {
  title?: string | undefined;
  description?: string | undefined;
  validate?: Hook | undefined;
}

export interface DeclaredSection extends Declaration {
  kind: "section";
  /** The options of each `section()` call, since several files may add to one section. */
  calls: SectionCall[];
}

/** Of several files that describe one section, the first to give a title or description wins. */
export function describeSection({ key, name, parent, calls }: DeclaredSection): SectionInfo {
  const title = calls.find((call) => call.title)?.title ?? titleFromName(name);
  const description = calls.find((call) => call.description)?.description;
  return { key, title, description, parent };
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
  readonly root: string;
  /** Sections and entries share one set of keys. */
  readonly members: Table<DeclaredSection | DeclaredEntry>;

  constructor(name: string, options: SettingsOptions, origin: Origin, root: string) {
    this.key = name;
    this.options = options;
    this.origin = origin;
    this.root = root;
    this.members = new Table(name);
  }

  addEntry(entry: Omit<DeclaredEntry, "kind">): void {
    this.members.add({ kind: "entry", ...entry });
  }

  declareSection(declaration: Declaration, call: SectionCall): void {
    const existing = this.members.get(declaration.key);
    if (existing?.kind === "section") {
      existing.calls.push(call);
      onRollback(() => existing.calls.pop());
    } else {
      this.members.add({ kind: "section", ...declaration, calls: [call] });
    }
  }
}
