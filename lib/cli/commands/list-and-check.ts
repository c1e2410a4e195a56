import { codeAccess } from "../../access/access.ts";
import { findEntry } from "../../catalog/compile/find-entries.ts";
import type { Catalog } from "../../catalog/registry/catalog.ts";
import { unknownRegistry } from "../../catalog/registry/suggestions.ts";
import { definitionProblems } from "../../settings/inspect/definition-problems.ts";
import { listRegistries } from "../../settings/inspect/describe-registries.ts";
import { reportDiscovery } from "../../settings/inspect/discovery-report.ts";
import { inspectSetting } from "../../settings/inspect/inspect-setting.ts";
import { storedProblems } from "../../settings/inspect/stored-problems.ts";
import { createValueScan } from "../../settings/inspect/value-scan.ts";
import {
  type MissingTranslation,
  missingTranslations,
} from "../../settings/languages/missing-translations.ts";
import type { Inspection, RegistryListing } from "../../shared/protocol/page-replies.ts";
import type { Problem } from "../../shared/protocol/replies.ts";
import { count, formatOrigin, shorten } from "../../shared/text/format-text.ts";
import { openForCommand } from "../open-for-command.ts";
import { generatedPath, staleParts } from "../scaffold/generated-file.ts";
import { finish, printable, problemLine, table } from "../terminal.ts";

interface ListOptions {
  root?: string;
  json?: boolean;
  owner?: string;
  group?: string;
}

const asJson = (value: unknown) => [JSON.stringify(value, null, 2)];

export async function list(
  name: string | undefined,
  key: string | undefined,
  options: ListOptions,
) {
  const project = await openForCommand(options, "read");
  const definitions = project.definitions();
  const problems = definitionProblems(definitions, "code").length;
  if (problems > 0)
    console.error(`${count(problems, "problem")} may be hiding entries. Run "dialboard check".`);

  const all = listRegistries(definitions, "code");
  let registries = all.filter((registry) => name === undefined || registry.name === name);
  if (name !== undefined && registries.length === 0) {
    throw unknownRegistry(
      name,
      all.map((registry) => registry.name),
    );
  }
  const settings = definitions.registries.get(name ?? "");
  if (settings && key !== undefined) {
    const entry = findEntry(settings, key, "code");
    const inspection = await inspectSetting(
      project,
      codeAccess(project),
      { registry: settings, owner: options.owner, group: options.group },
      entry,
    );
    return finish(options.json ? asJson(inspection) : settingLines(inspection));
  }
  if (key !== undefined) {
    const found = definitions.code.get(name ?? "")?.get(key).key;
    registries = registries.map((each) => ({
      ...each,
      entries: each.entries.filter((entry) => entry.key === found),
    }));
  }
  finish(options.json ? asJson({ registries }) : registries.flatMap(registryLines).slice(0, -1));
}

function registryLines({ name, kind, title, entries }: RegistryListing): string[] {
  const rows = entries.map((entry) => [
    entry.aliases.length > 0 ? `${entry.key} (also ${entry.aliases.join(", ")})` : entry.key,
    entry.kind,
    formatOrigin(entry),
    entry.description ?? "",
  ]);
  return [
    printable(`${name}: ${title} (${kind}, ${count(entries.length, "entry", "entries")})`),
    ...table(rows),
    "",
  ];
}

function settingLines(inspection: Inspection): string[] {
  const { key, flags, layers, groups, source, group, overrides, schema, snippet = "" } = inspection;
  const { owner, ...outer } = layers;
  const chain = [
    ...Object.entries(outer),
    ...groups.map(({ id, value }) => [`group ${id}`, value] as const),
    ["owner", owner] as const,
  ];
  const show = (value: unknown) => (flags.secret ? "secret" : JSON.stringify(value));
  const layerRows = chain.map(([layer, value]) => [
    layer === (group === undefined ? source : `group ${group}`) ? `${layer} (effective)` : layer,
    value === undefined ? "not set" : show(value),
  ]);
  const set = Object.entries(flags).flatMap(([flag, on]) => (on ? [flag] : []));
  const tally =
    overrides?.values.map(({ value, owners }) => [String(owners), JSON.stringify(value)]) ?? [];
  return [
    `${key}, declared in ${printable(formatOrigin(inspection))}`,
    ...table([
      ["flags", set.join(", ") || "none"],
      ["schema", JSON.stringify(schema)],
      ...layerRows,
    ]),
    ...(overrides
      ? ["", `Overridden by ${count(overrides.owners, "owner")}`, ...table(tally)]
      : []),
    "",
    snippet,
  ];
}

function checkGenerated(catalog: Catalog): Problem[] {
  const stale = catalog.problems().length > 0 ? undefined : staleParts(catalog);
  const file = generatedPath(catalog);
  if (stale === "names")
    console.error(
      `${file} lacks the source files of some entries. "dialboard generate" adds them.`,
    );
  const message = 'This file is stale. Run "dialboard generate".';
  return stale === "imports" ? [{ kind: "file", file, message }] : [];
}

function missingLines(missing: MissingTranslation[]): string[] {
  const rows = missing.map(({ language, place, texts }) => [
    language,
    place,
    place === "messages" && texts.length > 5
      ? `${texts.length} of Dialboard's own`
      : texts.map((text) => JSON.stringify(shorten(text, 40))).join(", "),
  ]);
  return rows.length > 0
    ? ["Missing translations, which are not problems:", ...table(rows), ""]
    : [];
}

export async function check(options: ListOptions) {
  const project = await openForCommand(options, "read");
  const definitions = project.definitions();
  const report = reportDiscovery(definitions, "code");
  const stored = storedProblems(definitions, await createValueScan(project)());
  const problems = [
    ...definitionProblems(definitions, "code"),
    ...checkGenerated(definitions.catalog),
    ...stored,
  ];
  const status = problems.length > 0 ? 1 : 0;
  const missing = await missingTranslations(definitions);
  if (options.json)
    return finish(asJson({ ...report, problems, missingTranslations: missing }), status);

  const files = report.files.map(({ file, milliseconds, registered, problems: own }) => [
    file,
    milliseconds === undefined ? "" : `${Math.round(milliseconds)} ms`,
    own.some(({ kind }) => kind === "file") ? "failed" : `${registered.length} registered`,
  ]);
  const where = [
    ["Root", report.root],
    ["Patterns", report.patterns.join(", ")],
    ["Apps", report.apps.join(", ") || "none"],
  ];
  const verdict = problems.length > 0 ? `${count(problems.length, "problem")}:` : "No problems.";
  finish(
    [
      ...table(where, ""),
      "",
      ...table(files),
      "",
      ...missingLines(missing),
      verdict,
      ...problems.map((each) => `  ${problemLine(each)}`),
      ...(stored.length > 0
        ? [
            "",
            'Fix a stored value with "dialboard set", or remove it with "dialboard purge REGISTRY KEY".',
          ]
        : []),
    ],
    status,
  );
}
