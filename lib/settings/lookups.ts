import { z } from "zod";
import { withDeadline } from "../async/deadline.ts";
import { settingsError } from "../errors/settings-errors.ts";
import type { LayerHolder } from "../protocol/values.ts";
import { contextOf } from "../protocol/values.ts";
import type { LookupOption, LookupSource } from "../schema/server-fields.ts";

const MAX_RESULTS = 50;

// Parsing also strips a record's other fields, which must not reach the browser.
const options = z.array(
  z.object({ value: z.string(), label: z.string(), description: z.string().optional() }),
);

async function callSource(key: string, call: () => unknown): Promise<LookupOption[]> {
  try {
    return options.parse(await withDeadline(call));
  } catch (cause) {
    // The cause may name hosts or tables, so it is only logged.
    throw settingsError("lookup_failed", { key }, { cause });
  }
}

interface Lookup extends LayerHolder {
  key: string;
  source: LookupSource;
}

export async function searchLookup({ key, source, owner, group }: Lookup, query: string) {
  return (await callSource(key, () => source.search(query, contextOf({ owner, group })))).slice(
    0,
    MAX_RESULTS,
  );
}

/**
 * The records that exist. If the source has no `find`, every value is accepted as its own label.
 */
export async function findRecords(
  { key, source, owner, group }: Lookup,
  values: readonly string[],
) {
  if (!source.find || values.length === 0) return values.map((value) => ({ value, label: value }));
  const found = await callSource(key, () => source.find?.(values, contextOf({ owner, group })));
  return found.filter(({ value }) => values.includes(value));
}
