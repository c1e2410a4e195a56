import { findFieldUses } from "../../schema/find-fields.ts";
import { issueMessage } from "../../shared/errors/create-message.ts";
import type { Issue } from "../../shared/errors/issues.ts";
import { equalJson, type Json } from "../../shared/json/json.ts";
import type { RegistryLayer } from "../../shared/protocol/layers.ts";
import type { Database } from "../../store/tables.ts";
import { findRecords } from "../fields/lookups.ts";
import type { FileSources } from "../fields/uploads.ts";
import { checkFileReference, fileIdOf } from "../fields/uploads.ts";
import { effectiveValue, type LoadedEntry } from "../read/effective-value.ts";

/**
 * Checks the records and files that a valid new value refers to, and lists the files. Skips
 * references that the effective value already has: a deleted record must not block other edits.
 */
export async function checkReferences(
  db: Database,
  { group }: RegistryLayer,
  loaded: LoadedEntry,
  value: Json,
  sources: FileSources,
) {
  const { owner, entry } = loaded;
  const { key, schema } = entry;
  const issues: Issue[] = [];
  const files: string[] = [];
  if (schema.fields.length === 0) return { issues, files };

  const existing = findFieldUses(schema.checker, (await effectiveValue(loaded)).value);
  const added = findFieldUses(schema.checker, value).filter(
    (use) => !existing.some((old) => old.field === use.field && equalJson(old.value, use.value)),
  );
  for (const [index, { lookup, file }] of schema.fields.entries()) {
    const uses = added.filter((use) => use.field === index);
    const values = uses.map((use) => String(use.value));
    const records = lookup ? await findRecords({ key, source: lookup, owner, group }, values) : [];
    for (const { path, value } of uses) {
      const missing =
        !records.some((record) => record.value === value) &&
        issueMessage("unknown_record", { value });
      const message = file
        ? await checkFileReference(db, { key, layers: loaded.layers }, file, value, sources)
        : missing;
      if (message) issues.push({ key, path, ...message });
      else if (file) files.push(fileIdOf(value));
    }
  }
  return { issues, files };
}
