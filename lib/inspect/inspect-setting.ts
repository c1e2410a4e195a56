import type { Json } from "../json/json.ts";
import type { Inspection } from "../protocol/page-replies.ts";
import { shapeOf } from "../schema/shape.ts";
import { variantsOf } from "../schema/variants.ts";
import type { Entry } from "../settings/compile-entry.ts";
import type { CompiledRegistry, Definitions } from "../settings/compile-registries.ts";
import type { Project } from "../settings/project.ts";
import { effectiveValue, isSecret, lockOf } from "../settings/read/effective-value.ts";
import { loadEntry } from "../settings/read/load-entries.ts";
import { rulesFor } from "../settings/write/validate.ts";
import { countOverrides } from "../store/rows/value-counts.ts";

const MAX_VALUES = 20;

/** Full details of one setting, for one owner or for the shared layer. */
export async function inspectSetting(
  project: Project,
  registry: CompiledRegistry,
  entry: Entry,
  owner: string | undefined,
): Promise<Inspection> {
  const { key, schema, editable, readable } = entry;
  const loaded = await loadEntry(project, registry, owner, entry);
  const secret = isSecret(loaded);
  const redact = (value: Json | undefined) => (secret && value !== undefined ? null : value);
  const [effective, byDefault] = [await effectiveValue(loaded), await effectiveValue(loaded, [])];
  const [variant, ...others] = variantsOf(
    shapeOf(schema.checker.root, undefined, schema.checker),
    undefined,
    schema.checker,
  );
  const overrideCounts =
    registry.owner === undefined
      ? undefined
      : await countOverrides(project.db, registry.name, key, secret ? 0 : MAX_VALUES);

  return {
    key,
    ...entry.origin,
    schema: schema.declared,
    flags: {
      editable,
      readable,
      secret,
      locked: lockOf(loaded) !== undefined,
      deprecated: Boolean(entry.deprecated),
      migrate: entry.migrate !== undefined,
      confirm: Boolean(entry.confirm),
      validate: entry.validate !== undefined || rulesFor(registry, [key]).length > 0,
      computedDefault: entry.fixedDefault === undefined,
    },
    source: effective.source,
    layers: {
      default: redact(byDefault.failed ? entry.fixedDefault : byDefault.value),
      shared: redact(loaded.layers.shared.get(key)?.value),
      owner: redact(loaded.layers.owner.get(key)?.value),
    },
    overrides: overrideCounts && {
      ...overrideCounts,
      isChoice: others.length === 0 && (variant?.kind === "choice" || variant?.kind === "boolean"),
    },
    snippet: snippetFor(project.definitions(), registry, key),
  };
}

/** Sample code that reads the setting. It uses the setting's exported name, if there is one. */
function snippetFor({ catalog }: Definitions, registry: CompiledRegistry, key: string): string {
  const isHandle = (value: unknown) =>
    Object(value).registry === registry.name && Object(value).key === key;
  const [exported] = [...catalog.files.values()].flatMap(({ file, exports }) =>
    Object.entries(Object(exports))
      .filter(([name, value]) => name !== "default" && name !== "settings" && isHandle(value))
      .map(([name]) => ({ name, from: JSON.stringify(`./${file}`) })),
  );
  const handle = exported?.name ?? `{ registry: "${registry.name}", key: "${key}" }`;
  const read = `settings.get(${handle}${registry.owner === undefined ? "" : ', { owner: "OWNER_ID" }'});`;
  const handleImport = exported ? [`import { ${exported.name} } from ${exported.from};`, ""] : [];
  // Only `createDialboard` serves a catalog that nothing was searched for.
  if (catalog.searched.size === 0) return [...handleImport, `await dialboard.${read}`].join("\n");
  return [
    'import { openSettings } from "dialboard";',
    ...(exported ? handleImport : [""]),
    "const settings = await openSettings();",
    `await ${read}`,
  ].join("\n");
}
