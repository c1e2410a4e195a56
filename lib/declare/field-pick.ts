import { z } from "zod";
import { issueMessage } from "../errors/issue-messages.ts";
import { failWith } from "../errors/zod-issues.ts";
import { importedCatalog } from "../registry/catalog.ts";
import type { CodeRegistry } from "../registry/code-registry.ts";
import { CodeStore } from "../registry/code-store.ts";
import { storeOf } from "../registry/define-registry.ts";
import { LateChoices } from "../schema/server-fields.ts";

/** One entry of a code registry. Its key is stored, and the application reads the entry's value. */
export function pick<T>(registry: CodeRegistry<T>): z.ZodType<T, string> {
  const store = storeOf(registry);
  const choices = new LateChoices(() =>
    store.table.rows().flatMap(({ key, aliases = [], title = key, description }) => [
      { const: key, title, description },
      ...aliases.map((alias) => ({
        const: alias,
        title: `${title} (as ${alias})`,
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
    async decode(key) {
      // Prefer the entry that the application imported itself: it shares the application's modules,
      // and respects `override` in tests.
      const own = importedCatalog().registries.get(registry.name);
      if (own instanceof CodeStore) await own.load();
      const entry = (own instanceof CodeStore ? own.peek(key) : undefined) ?? store.peek(key);
      return entry?.value;
    },
    encode: (value) => store.entries().find((entry) => entry.value === value)?.key ?? "",
  });
}
