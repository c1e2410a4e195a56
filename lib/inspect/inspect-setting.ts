import type { Json } from "../json/json.ts";
import type { Inspection } from "../protocol/page-replies.ts";
import { shapeOf } from "../schema/shape.ts";
import { variantsOf } from "../schema/variants.ts";
import type { Entry } from "../settings/compile-entry.ts";
import type { Definitions, Registry } from "../settings/compile-registries.ts";
import type { Project } from "../settings/project.ts";
import { isSecret, lockOf, read } from "../settings/read/effective-value.ts";
import { viewEntry } from "../settings/read/load-entries.ts";
import { rulesFor } from "../settings/write/validate.ts";
import { tallyOverrides } from "../store/rows/value-counts.ts";

const MOST_VALUES = 20;

/** All that there is to know about one setting, as one owner or everybody sees it. */
export async function inspectSetting(
  project: Project,
  registry: Registry,
  entry: Entry,
  owner: string | undefined,
): Promise<Inspection> {
  const { key, schema, editable, readable } = entry;
  const view = await viewEntry(project, registry, owner, entry);
  const secret = isSecret(view);
  const shown = (value: Json | undefined) => (secret && value !== undefined ? null : value);
  const [inForce, byDefault] = [await read(view), await read(view, [])];
  const [variant, ...others] = variantsOf(
    shapeOf(schema.checker.root, undefined, schema.checker),
    undefined,
    schema.checker,
  );
  const tally =
    registry.owner === undefined
      ? undefined
      : await tallyOverrides(project.db, registry.name, key, secret ? 0 : MOST_VALUES);

  return {
    key,
    ...entry.origin,
    schema: schema.declared,
    flags: {
      editable,
      readable,
      secret,
      locked: lockOf(view) !== undefined,
      deprecated: Boolean(entry.deprecated),
      migrate: entry.migrate !== undefined,
      confirm: Boolean(entry.confirm),
      validate: entry.validate !== undefined || rulesFor(registry, [key]).length > 0,
      computedDefault: entry.fixedDefault === undefined,
    },
    source: inForce.source,
    layers: {
      default: shown(byDefault.failed ? entry.fixedDefault : byDefault.value),
      shared: shown(view.layers.shared.get(key)?.value),
      owner: shown(view.layers.owner.get(key)?.value),
    },
    overrides: tally && {
      ...tally,
      isChoice: others.length === 0 && (variant?.kind === "choice" || variant?.kind === "boolean"),
    },
    snippet: snippetFor(project.definitions(), registry, key),
  };
}

/** Code that reads the setting, by the name that its file exports it under if there is one. */
function snippetFor({ catalog }: Definitions, registry: Registry, key: string): string {
  const isHandle = (value: unknown) =>
    Object(value).registry === registry.name && Object(value).key === key;
  const [exported] = [...catalog.files.values()].flatMap(({ file, exports }) =>
    Object.entries(Object(exports))
      .filter(([name, value]) => name !== "default" && name !== "settings" && isHandle(value))
      .map(([name]) => ({ name, from: JSON.stringify(`./${file}`) })),
  );
  const handle = exported?.name ?? `{ registry: "${registry.name}", key: "${key}" }`;
  return [
    'import { openSettings } from "dialboard";',
    ...(exported ? [`import { ${exported.name} } from ${exported.from};`] : []),
    "",
    "const settings = await openSettings();",
    `await settings.get(${handle}${registry.owner === undefined ? "" : ', { owner: "OWNER_ID" }'});`,
  ].join("\n");
}
