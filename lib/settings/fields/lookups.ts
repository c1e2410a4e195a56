import { z } from "zod";
import type { LookupOption, LookupSource } from "../../schema/server-fields.ts";
import { withDeadline } from "../../shared/async/deadline.ts";
import { settingsError } from "../../shared/errors/settings-errors.ts";
import { label } from "../../shared/input/label-input.ts";
import { firstText, type Label, type ShowLabel, showOption } from "../../shared/messages/label.ts";
import type { LayerHolder } from "../../shared/protocol/values.ts";
import { contextOf } from "../../shared/protocol/values.ts";

const MAX_RESULTS = 50;

// Parsing also strips a record's other fields, which must not reach the browser.
const options = z.array(z.object({ value: z.string(), label, description: label.optional() }));

async function callSource(
  { key, show = firstText }: Lookup,
  call: () => unknown,
): Promise<LookupOption[]> {
  try {
    // A record's plain text is data, which is not for `translate`.
    const pick = (given: Label) => (typeof given === "string" ? given : show(given));
    return options.parse(await withDeadline(call)).map(({ value, label: text, description }) => ({
      value,
      label: pick(text),
      description: showOption(pick, description),
    }));
  } catch (cause) {
    // The cause may name hosts or tables, so it is only logged.
    throw settingsError("lookup_failed", { key }, { cause });
  }
}

interface Lookup extends LayerHolder {
  key: string;
  source: LookupSource;
  show?: ShowLabel;
}

export async function searchLookup(lookup: Lookup, query: string) {
  return (await callSource(lookup, () => lookup.source.search(query, contextOf(lookup)))).slice(
    0,
    MAX_RESULTS,
  );
}

/**
 * The records that exist. If the source has no `find`, every value is accepted as its own label.
 */
export async function findRecords(lookup: Lookup, values: readonly string[]) {
  const { source } = lookup;
  if (!source.find || values.length === 0) return values.map((value) => ({ value, label: value }));
  const found = await callSource(lookup, () => source.find?.(values, contextOf(lookup)));
  return found.filter(({ value }) => values.includes(value));
}
