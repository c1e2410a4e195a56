import type { Access } from "../../access/access.ts";
import type { Entry } from "../../catalog/compile/compile-entry.ts";
import type { CompiledRegistry, Definitions } from "../../catalog/compile/compile-registries.ts";
import type { Audience } from "../../catalog/compile/find-entries.ts";
import { findEntry, listEntries, listSections } from "../../catalog/compile/find-entries.ts";
import { BUILT_IN } from "../../catalog/registry/origin.ts";
import { settingsError } from "../../shared/errors/settings-errors.ts";
import type { RegistryListing, RegistryOutline } from "../../shared/protocol/page-replies.ts";
import type { EntryInfo, RegistryDetail, RegistrySummary } from "../../shared/protocol/replies.ts";
import type { RegistryPart } from "../../shared/protocol/values.ts";
import { entryProblems } from "./definition-problems.ts";
import { describeCodeRegistry } from "./describe-code-registry.ts";

interface DescribeOptions extends RegistryPart {
  /** Whether to say where things were declared, and what is broken. */
  internals: boolean;
  audience: Audience;
  schemas: "declared" | "normal";
}

function summarizeRegistry(registry: CompiledRegistry, audience: Audience): RegistrySummary {
  const { name, title, description, owner } = registry;
  const entryCount = listEntries(registry, audience).length;
  return { name, kind: "settings", title, description, owner, entryCount };
}

/** Every registry with its entries: settings first, then code, and Dialboard's own code last. */
export function listRegistries(
  { registries, code, showLabel }: Definitions,
  given: Audience | ((registry: string) => Audience),
): RegistryListing[] {
  const settings = [...registries.values()].map((registry) => {
    const audience = typeof given === "function" ? given(registry.name) : given;
    const entries = listEntries(registry, audience).map(
      ({ key, title, description, tags, origin }) => ({
        key,
        title,
        description,
        tags,
        ...origin,
        kind: "setting" as const,
        aliases: [],
      }),
    );
    return { ...summarizeRegistry(registry, audience), entries };
  });
  const stores = [...code.values()].sort(
    (a, b) => Number(a.origin === BUILT_IN) - Number(b.origin === BUILT_IN),
  );
  return [...settings, ...stores.map((store) => describeCodeRegistry(store, showLabel))];
}

/** The registries and entries that the caller may know of. Code registries take a role. */
export function registriesFor(definitions: Definitions, access: Access): RegistryListing[] {
  return listRegistries(
    definitions,
    (name) => access.definitionsIn(name) ?? { sections: [] },
  ).filter(
    ({ name, kind }) =>
      access.definitionsIn(name) && (kind === "settings" || access.hasRole("viewer")),
  );
}

export function withoutEntries({ entries: _, ...summary }: RegistryListing): RegistrySummary {
  return summary;
}

function entriesIn(
  registry: CompiledRegistry,
  { section, keys, audience }: DescribeOptions,
): Entry[] {
  const inSection = listEntries(registry, audience, section);
  if (section !== undefined && inSection.length === 0)
    throw settingsError("no_such_section", { section });
  if (!keys) return inSection;
  const named = new Set(keys.map((key) => findEntry(registry, key, audience)));
  return [...named].filter((entry) => inSection.includes(entry));
}

/** A registry as HTTP shows it: plain data, without its hidden entries. */
export function describeRegistry(
  registry: CompiledRegistry,
  options: DescribeOptions,
): RegistryDetail {
  return {
    ...summarizeRegistry(registry, options.audience),
    kind: "settings",
    sections: listSections(registry, options.audience),
    entries: entriesIn(registry, options).map((entry) => describeEntry(entry, options)),
    problems: options.internals ? entryProblems(registry, "http") : [],
  };
}

export function outlineRegistry(
  registry: CompiledRegistry,
  options: Pick<DescribeOptions, "internals" | "audience">,
): RegistryOutline {
  const { entries, ...rest } = describeRegistry(registry, { ...options, schemas: "declared" });
  return {
    ...rest,
    entries: entries.map(({ schema: _, default: __, ui: ___, ...entry }) => entry),
  };
}

function describeEntry(entry: Entry, { internals, schemas }: DescribeOptions): EntryInfo {
  const { key, title, description, editable, ui, confirm, tags, schema, secret, deprecated } =
    entry;
  return {
    key,
    title,
    description,
    section: entry.parent,
    ...(internals && entry.origin),
    schema: schemas === "normal" ? schema.checker.root : schema.declared,
    default: secret ? undefined : entry.fixedDefault,
    secret: secret || undefined,
    deprecated,
    editable,
    ui,
    confirm,
    approval: entry.approval || undefined,
    tags,
  };
}
