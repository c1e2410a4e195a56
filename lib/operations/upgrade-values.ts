import { createHash } from "node:crypto";
import { withDeadline } from "../async/deadline.ts";
import { DialboardError } from "../errors/dialboard-error.ts";
import { sentenceOf } from "../errors/issue-messages.ts";
import { messageOf } from "../errors/thrown.ts";
import { requireJson } from "../input/storable-json.ts";
import { checkStoredValue } from "../inspect/stored-problems.ts";
import type { Json } from "../json/json.ts";
import type { Entry } from "../settings/compile-entry.ts";
import type { CompiledRegistry } from "../settings/compile-registries.ts";
import type { Project } from "../settings/project.ts";
import { hasPlainCopies, sealPlainCopies } from "../store/encrypt-stored.ts";
import { isKeyInUse, markReused, renameKey, renamesIn } from "../store/rename-key.ts";
import { readSchemaHistory, recordSchema } from "../store/rows/schema-rows.ts";
import { decodeValue, scanValues, type ValueRow } from "../store/rows/value-rows.ts";

/** Resolves to an error message if the step failed. */
type UpgradeStep = (() => Promise<unknown>) & { changesNoValue?: boolean };

/**
 * The steps that update stored values to match `renamedFrom`, `secret` and `migrate`. Each step is
 * derived from the stored data, so it is safe to repeat, or to run in two processes at once.
 */
export async function* upgradeSteps(project: Project): AsyncGenerator<UpgradeStep> {
  for (const registry of project.definitions().registries.values()) {
    yield* renameSteps(project, registry);
    for (const [key, { secret }] of [...registry.entries, ...registry.renamed]) {
      if (secret && (await hasPlainCopies(project.db, registry.name, key)))
        yield () => sealPlainCopies(project, registry.name, key);
    }
    yield* migrationSteps(project, registry);
  }
}

async function* renameSteps(
  project: Project,
  { name, entries, renamed }: CompiledRegistry,
): AsyncGenerator<UpgradeStep> {
  const { db, feed } = project;
  const done = renamesIn(await feed.catchUp()).filter(([registry]) => registry === name);
  const renamedTo = new Map(
    done.flatMap(([, from, to, isReused]) => (isReused ? [] : [[from, to]])),
  );
  for (const [from, to] of renamedTo)
    if (entries.has(from) && entries.has(to)) yield () => markReused(db, name, from);
  for (const [old, { key }] of renamed) {
    // Newer definitions may have renamed the entry once more, or given its old key to another.
    const isSuperseded = renamedTo.has(key) && renamedTo.get(key) === renamedTo.get(old);
    if (
      isSuperseded ||
      done.some(([, from, to, isReused]) => isReused && from === old && to === key)
    )
      continue;
    if (renamedTo.get(old) !== key || (await isKeyInUse(db, name, old)))
      yield () => renameKey(project, name, old, key);
  }
}

function fingerprintOf({ schema, migrate }: Entry): string {
  const text = JSON.stringify([schema.declared, String(migrate)]);
  return createHash("sha256").update(text).digest("hex").slice(0, 16);
}

async function* migrationSteps(
  project: Project,
  registry: CompiledRegistry,
): AsyncGenerator<UpgradeStep> {
  const { db, vault } = project;
  const history = await readSchemaHistory(db, registry.name);
  for (const entry of registry.entries.values()) {
    const { key } = entry;
    if (!entry.migrate && !history.has(key)) continue;
    const [seen, fingerprint] = [history.get(key) ?? [], fingerprintOf(entry)];
    if (!seen.includes(fingerprint))
      yield Object.assign(() => recordSchema(db, registry.name, key, fingerprint), {
        changesNoValue: true,
      });
    // A newer definition exists. A value that is invalid here may be valid there, so don't migrate.
    else if (seen.at(-1) !== fingerprint) continue;

    for await (const row of entry.migrate ? scanValues(db, { registry: registry.name, key }) : []) {
      const stored = decodeValue(vault, row);
      // Don't pass a value that was stored as a secret to the hook of an entry that is not secret.
      if (stored.sealed && !entry.secret) continue;
      if ((await checkStoredValue(entry, stored))?.kind === "value")
        yield () => migrate(project, registry, entry, row, stored.value);
    }
  }
}

/** Runs every step, and returns the distinct error messages. */
export async function upgradeStoredValues(project: Project): Promise<string[]> {
  const failures = new Set<string>();
  for await (const step of upgradeSteps(project)) {
    const failure = await step();
    if (typeof failure === "string") failures.add(failure);
  }
  await project.feed.catchUp();
  return [...failures];
}

/** Runs the entry's `migrate` hook on a value. Rejects if the hook fails. */
export async function runMigrateHook(
  entry: Entry,
  old: Json | undefined,
  owner: string | undefined,
) {
  const value = await withDeadline(() => entry.migrate?.(old, { owner }));
  return requireJson(value, (reason) => new Error(sentenceOf(reason)));
}

async function migrate(
  project: Project,
  registry: CompiledRegistry,
  entry: Entry,
  row: ValueRow,
  old: Json | undefined,
) {
  const { key, version } = row;
  const owner = row.owner || undefined;
  try {
    const value = await runMigrateHook(entry, old, owner);
    await project.write({
      parts: [{ registry, owner, changes: [{ key, value, version }] }],
      author: { name: "migrate", via: "code" },
      audience: "code",
      reason: "Migrated a value that was no longer valid",
      ignoreLocks: true,
    });
    return undefined;
  } catch (error) {
    // Another process has migrated this value, or somebody has just saved a new one.
    if (error instanceof DialboardError && error.code === "conflict") return undefined;
    // The hook's own error may quote the value.
    return `${registry.name}: ${key}: migrate failed${entry.secret ? "" : `: ${messageOf(error)}`}`;
  }
}
