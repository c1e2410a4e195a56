import { resolve } from "node:path";
import { z } from "zod";
import { LateChoices } from "../../schema/server-fields.ts";
import { issueMessage } from "../../shared/errors/create-message.ts";
import { failWith } from "../../shared/errors/zod-issues.ts";
import { firstText } from "../../shared/messages/label.ts";
import { importedCatalog } from "../registry/catalog.ts";
import type { CodeRegistry } from "../registry/code-registry.ts";
import { CodeStore } from "../registry/code-store.ts";
import { storeOf } from "../registry/define-registry.ts";
import type { Origin } from "../registry/origin.ts";
import { relativeTo } from "../registry/origin.ts";

/**
 * The application's own instance of an entry that discovery has loaded a copy of. It extends the
 * application's classes, and respects `override` in tests.
 */
async function applicationsEntry(discovered: CodeStore<unknown>, key: string) {
  const imported = importedCatalog();
  const own = imported.registries.get(discovered.key);
  if (discovered.catalog === imported || !(own instanceof CodeStore)) return undefined;
  await own.load();
  const pathOf = ({ catalog }: CodeStore<unknown>, { file }: Origin) => resolve(catalog.root, file);
  const entry = discovered.peek(key);
  // If the application runs the same sources, it can import the plugin too.
  if (
    entry &&
    !own.peek(key) &&
    pathOf(own, own.origin) === pathOf(discovered, discovered.origin)
  ) {
    const { loadFile } = await import("../discovery/load-files.ts");
    await loadFile(imported, relativeTo(imported.root, pathOf(discovered, entry.origin)));
  }
  return own.peek(key);
}

/** One entry of a code registry. Its key is stored, and the application reads the entry's value. */
export function pick<T>(registry: CodeRegistry<T>): z.ZodType<T, string> {
  const store = storeOf(registry);
  const choices = new LateChoices(() =>
    store.table.rows().flatMap(({ key, aliases = [], title = key, description }) => [
      { const: key, title, description },
      ...aliases.map((alias) => ({
        const: alias,
        title: `${firstText(title)} (as ${alias})`,
        deprecated: true,
      })),
    ]),
  );
  const stored = z
    .string()
    .refine(
      (key) => store.table.get(key) !== undefined,
      failWith((key) => issueMessage("unknown_pick", { registry: registry.name, key })),
    )
    .meta({ "x-choices": choices });

  return z.codec(stored, z.custom<T>(), {
    decode: async (key) => ((await applicationsEntry(store, key)) ?? store.peek(key))?.value,
    encode: (value) => store.entries().find((entry) => entry.value === value)?.key ?? "",
  });
}
