import type { Access } from "../../access/access.ts";
import type { Entry } from "../../catalog/compile/compile-entry.ts";
import type { CompiledRegistry, Definitions } from "../../catalog/compile/compile-registries.ts";
import type { LayerTarget } from "../../catalog/compile/parse-layer.ts";
import { shapeOf } from "../../schema/shape.ts";
import { variantsOf } from "../../schema/variants.ts";
import type { Json } from "../../shared/json/json.ts";
import { hasProperties, propertyOf } from "../../shared/json/property.ts";
import type { Inspection } from "../../shared/protocol/page-replies.ts";
import { groupsIn } from "../../store/layer-chain.ts";
import { countValues, mostCommonValues } from "../../store/rows/value-counts.ts";
import type { Project } from "../project.ts";
import {
  type EffectiveValue,
  effectiveValue,
  isSecret,
  type LoadedEntry,
  lockOf,
  valueFrom,
} from "../read/effective-value.ts";
import { loadEntry } from "../read/load-entries.ts";
import { rulesFor } from "../write/validate.ts";
import { selectOverrides } from "./list-overrides.ts";

const MAX_VALUES = 20;

/** Full details of one setting, in one layer. It has only what the caller may read. */
export async function inspectSetting(
  project: Project,
  access: Access,
  target: LayerTarget,
  entry: Entry,
): Promise<Inspection> {
  const { registry, owner } = target;
  const { key, schema } = entry;
  const loaded = await loadEntry(project, target, entry);
  const effective = await effectiveValue(loaded);
  const byDefault = await valueFrom(loaded, 0);
  const overrides = await countOverrides(project, access, target, loaded);
  const chain = visibleChain(access, loaded, effective);
  const hasInternals = access.hasRole("viewer");

  return {
    key,
    ...(hasInternals && entry.origin),
    schema: schema.declared,
    flags: flagsOf(registry, loaded),
    source: effective.source,
    group: effective.group,
    groups: chain.flatMap(({ id, value, isLocked }) =>
      id === undefined ? [] : { id, value, isLocked },
    ),
    hidden: chain.flatMap(({ id = "", isHidden }) => (isHidden ? id : [])),
    layers: {
      default: redact(loaded, byDefault.failed ? entry.fixedDefault : byDefault.value),
      shared: chain[0]?.value,
      owner: owner === undefined ? undefined : chain.at(-1)?.value,
    },
    overrides,
    snippet: hasInternals ? snippetFor(project.definitions(), registry, key) : undefined,
  };
}

function redact(loaded: LoadedEntry, value: Json | undefined) {
  return isSecret(loaded) && value !== undefined ? null : value;
}

function flagsOf(registry: CompiledRegistry, loaded: LoadedEntry): Inspection["flags"] {
  const { entry } = loaded;
  const { key, editable, readable } = entry;
  return {
    editable,
    readable,
    secret: isSecret(loaded),
    locked: lockOf(loaded) !== undefined,
    deprecated: Boolean(entry.deprecated),
    migrate: entry.migrate !== undefined,
    confirm: Boolean(entry.confirm),
    approval: entry.approval,
    validate: entry.validate !== undefined || rulesFor(registry, [key]).length > 0,
    computedDefault: entry.fixedDefault === undefined,
  };
}

/** What each layer of the chain stores. A layer that the caller may not read is hidden. */
function visibleChain(access: Access, loaded: LoadedEntry, effective: EffectiveValue) {
  const { key } = loaded.entry;
  return loaded.layers.map((layer, place) => {
    const groups = groupsIn(loaded.layers.slice(0, place + 1));
    const isEffective =
      layer.group === effective.group &&
      effective.source !== "default" &&
      effective.source !== "owner";
    const isHidden = !isEffective && !access.may("read", { ...layer, groups }, key);
    const stored = isHidden ? undefined : layer.values.get(key);
    return {
      id: layer.group,
      isHidden,
      value: redact(loaded, stored?.value),
      isLocked: stored?.lock !== undefined,
    };
  });
}

async function countOverrides(
  project: Project,
  access: Access,
  { registry, group }: LayerTarget,
  loaded: LoadedEntry,
): Promise<Inspection["overrides"]> {
  if (registry.owner === undefined) return undefined;
  const { entry } = loaded;
  const selection = await selectOverrides(project, access, "read", { registry, entry, group });
  return (
    selection && {
      owners: await countValues(project.db, selection),
      values: isSecret(loaded) ? [] : await mostCommonValues(project.db, selection, MAX_VALUES),
      isChoice: isChoice(entry),
    }
  );
}

function isChoice({ schema }: Entry): boolean {
  const [variant, ...others] = variantsOf(
    shapeOf(schema.checker.root, undefined, schema.checker),
    undefined,
    schema.checker,
  );
  return others.length === 0 && (variant?.kind === "choice" || variant?.kind === "boolean");
}

/** Sample code that reads the setting. It uses the setting's exported name, if there is one. */
function snippetFor({ catalog }: Definitions, registry: CompiledRegistry, key: string): string {
  const isHandle = (value: unknown) =>
    propertyOf(value, "registry") === registry.name && propertyOf(value, "key") === key;
  const [exported] = [...catalog.files.values()].flatMap(({ file, exports }) =>
    Object.entries(hasProperties(exports) ? exports : {})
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
