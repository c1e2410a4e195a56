import { withDeadline } from "../model/deadline.ts";
import { DialboardError, messageOf } from "../model/error.ts";
import { isJson, type Json, whyNotJson } from "../model/json.ts";
import type { Registry } from "../settings/definitions.ts";
import type { Entry } from "../settings/entry.ts";
import type { Project } from "../settings/project.ts";
import { forgetRename, isKeyInUse, renameKey, renamesIn } from "../store/rename.ts";
import { hasPlainCopies, sealPlainCopies } from "../store/sealing.ts";
import { decodeValue, scanValues, type ValueRow } from "../store/values.ts";
import { faultOf } from "./problems.ts";

/** Resolves to what went wrong, if anything did. */
type Step = () => Promise<unknown>;

/**
 * What it takes to bring stored values in line with `renamedFrom`, `secret` and `migrate`. Each step
 * comes from what is stored, so all is safe to do again, or in two processes at once.
 */
export async function* upkeepSteps(project: Project): AsyncGenerator<Step> {
  const { db, vault } = project;
  const renames = renamesIn(await project.feed.catchUp());
  for (const registry of project.definitions().registries.values()) {
    const { name } = registry;
    const known = new Map(renames.flatMap(([of, from, to]) => (of === name ? [[from, to]] : [])));
    for (const [from, to] of known) {
      if (registry.entries.has(from) && registry.entries.has(to))
        yield () => forgetRename(db, name, from);
    }
    for (const [old, { key }] of registry.renamed) {
      // Newer definitions may have renamed the entry once more.
      const isOvertaken = known.has(key) && known.get(key) === known.get(old);
      if (isOvertaken) continue;
      if (known.get(old) !== key || (await isKeyInUse(db, name, old)))
        yield () => renameKey(project, name, old, key);
    }
    for (const [key, { secret }] of [...registry.entries, ...registry.renamed]) {
      if (secret && (await hasPlainCopies(db, name, key)))
        yield () => sealPlainCopies(project, name, key);
    }
    for (const entry of [...registry.entries.values()].filter(({ migrate }) => migrate)) {
      for await (const row of scanValues(db, { registry: name, key: entry.key })) {
        const stored = decodeValue(vault, row);
        // Migrating what was stored as a secret would store it as plain text.
        if (stored.sealed && !entry.secret) continue;
        if ((await faultOf(entry, stored))?.kind === "value")
          yield () => migrate(project, registry, entry, row, stored.value);
      }
    }
  }
}

/** Runs every step, and returns the different things that went wrong. */
export async function followDefinitions(project: Project): Promise<string[]> {
  const failures = new Set<string>();
  for await (const step of upkeepSteps(project)) {
    const failure = await step();
    if (typeof failure === "string") failures.add(failure);
  }
  await project.feed.catchUp();
  return [...failures];
}

/** What the entry's `migrate` makes of a value. It rejects if that fails. */
export async function migrated(entry: Entry, old: Json | undefined, owner: string | undefined) {
  const value = await withDeadline(() => entry.migrate?.(old, { owner }));
  if (!isJson(value)) throw new Error(whyNotJson(value));
  return value;
}

async function migrate(
  project: Project,
  registry: Registry,
  entry: Entry,
  row: ValueRow,
  old: Json | undefined,
) {
  const { key, version } = row;
  const owner = row.owner || undefined;
  try {
    const value = await migrated(entry, old, owner);
    await project.write({
      parts: [{ registry, owner, changes: [{ key, value, version }] }],
      author: { name: "migrate", via: "code" },
      audience: "code",
      reason: "The stored value no longer fitted",
      pastLocks: true,
    });
    return undefined;
  } catch (error) {
    // Another process has migrated this value, or somebody has just saved a new one.
    if (error instanceof DialboardError && error.code === "conflict") return undefined;
    // The hook's own error may quote the value.
    return `${registry.name}: ${key}: migrate failed${entry.secret ? "" : `: ${messageOf(error)}`}`;
  }
}
