import { issueMessage } from "../../errors/issue-messages.ts";
import type { Issue } from "../../errors/issues.ts";
import { equalJson, type Json } from "../../json/json.ts";
import { findFieldUses } from "../../schema/find-fields.ts";
import type { NewFile } from "../../store/rows/file-rows.ts";
import type { Database } from "../../store/tables.ts";
import { findRecords } from "../lookups.ts";
import { effectiveValue, type LoadedEntry } from "../read/effective-value.ts";
import { fileIdOf, whyNotFile } from "../uploads.ts";

/**
 * Checks the records and files that a valid new value names, and lists the files. Those that the
 * value in force names are left alone: a deleted record must not block an edit beside it.
 */
export async function checkReferences(
  db: Database,
  registry: string,
  loaded: LoadedEntry,
  value: Json,
  incoming: ReadonlyMap<string, NewFile> | undefined,
) {
  const { owner, entry } = loaded;
  const { key, schema } = entry;
  const issues: Issue[] = [];
  const files: string[] = [];
  if (schema.fields.length === 0) return { issues, files };

  const known = findFieldUses(schema.checker, (await effectiveValue(loaded)).value);
  const added = findFieldUses(schema.checker, value).filter(
    (use) => !known.some((old) => old.field === use.field && equalJson(old.value, use.value)),
  );
  for (const [index, { lookup, file }] of schema.fields.entries()) {
    const uses = added.filter((use) => use.field === index);
    const values = uses.map((use) => String(use.value));
    const records = lookup ? await findRecords({ key, source: lookup, owner }, values) : [];
    for (const { path, value } of uses) {
      const missing =
        !records.some((record) => record.value === value) &&
        issueMessage("unknown_record", { value });
      const message = file
        ? await whyNotFile(db, { registry, owner, key }, file, value, incoming)
        : missing;
      if (message) issues.push({ key, path, ...message });
      else if (file) files.push(fileIdOf(value));
    }
  }
  return { issues, files };
}
