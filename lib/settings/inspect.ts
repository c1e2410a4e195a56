import type { Inspection } from "../model/replies.ts";
import { shapeOf } from "../schema/shape.ts";
import { variantsOf } from "../schema/variants.ts";
import { tallyOverrides } from "../store/survey.ts";
import type { Database } from "../store/tables.ts";
import type { Definitions, Registry } from "./definitions.ts";
import type { Entry } from "./entry.ts";
import { read } from "./layers.ts";
import { viewEntry } from "./scope.ts";

const MOST_VALUES = 20;

/** All that there is to know about one setting, as one owner or everybody sees it. */
export async function inspectSetting(
  db: Database,
  definitions: Definitions,
  registry: Registry,
  entry: Entry,
  owner: string | undefined,
): Promise<Inspection> {
  const { key, schema, editable, readable } = entry;
  const view = await viewEntry(db, registry, owner, entry);
  const [inForce, byDefault] = [await read(view), await read(view, [])];
  const [variant, ...others] = variantsOf(
    shapeOf(schema.checker.root, undefined, schema.checker),
    undefined,
    schema.checker,
  );
  const tally =
    registry.owner === undefined
      ? undefined
      : await tallyOverrides(db, registry.name, key, MOST_VALUES);

  return {
    key,
    ...entry.origin,
    schema: schema.declared,
    flags: {
      editable,
      readable,
      confirm: Boolean(entry.confirm),
      validate:
        entry.validate !== undefined ||
        registry.rules.some(({ section }) => key.startsWith(`${section}.`)),
      computedDefault: entry.fixedDefault === undefined,
    },
    source: inForce.source,
    layers: {
      default: byDefault.failed ? entry.fixedDefault : byDefault.value,
      shared: view.layers.shared.get(key)?.value,
      owner: view.layers.owner.get(key)?.value,
    },
    overrides: tally && {
      ...tally,
      isChoice: others.length === 0 && (variant?.kind === "choice" || variant?.kind === "boolean"),
    },
    snippet: snippetFor(definitions, registry, key),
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
