// The shared layers as they are stored, so that a process can start while the database is unreachable.
// The first line is a signature of the rest, which ties the file to one database and one secret.
import { createHmac, randomUUID } from "node:crypto";
import { readFileSync, realpathSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import { messageOf, systemCodeOf } from "../../shared/errors/thrown.ts";
import type { LayerRows, ValueRow } from "../../store/rows/value-rows.ts";
import { makeFolder } from "./data-folder.ts";
import { secretsOf } from "./encryption-key.ts";
import type { ProjectOptions } from "./project-options.ts";

/** Every shared layer at one moment. A registry that is not here has no shared values. */
export interface SharedSnapshot {
  renames: string;
  byRegistry: ReadonlyMap<string, LayerRows>;
}

const contents = z.object({
  format: z.literal(1),
  renames: z.string(),
  rows: z.array(
    z.object({
      registry: z.string(),
      owner: z.string(),
      key: z.string(),
      value: z.string().nullable(),
      version: z.number(),
      lock: z.string().nullable(),
      generation: z.number(),
    }),
  ),
});

const pathOf = ({ dataDir }: ProjectOptions) => join(dataDir, "last-known");

/** What in an address says which data it is. A new password or certificate does not. */
function identityOf({ databaseUrl, dataDir }: ProjectOptions): string {
  if (!databaseUrl) return realpathSync(dataDir);
  const [address = "", query] = databaseUrl.split(/\?(.*)/s);
  const parameters = new URLSearchParams(query);
  const place = ["host", "port", "user", "options"].map((name) => parameters.get(name));
  return JSON.stringify([address.replace(/(\/\/[^:@]*):.*@/, "$1@"), place]);
}

function signatureOf(location: ProjectOptions, secret: string, text: string): string {
  const purpose = `last known values of ${identityOf(location)}\n`;
  return createHmac("sha256", secret).update(purpose).update(text).digest("hex");
}

function parse(location: ProjectOptions, file: string): SharedSnapshot {
  const [signature, text = ""] = file.split(/\r?\n(.*)/s);
  if (!secretsOf(location).some((secret) => signatureOf(location, secret, text) === signature))
    throw new Error("it is damaged, or belongs to another database or secret");
  const { renames, rows } = contents.parse(JSON.parse(text));
  const byRegistry = new Map<string, Map<string, ValueRow>>();
  for (const row of rows)
    byRegistry.set(row.registry, (byRegistry.get(row.registry) ?? new Map()).set(row.key, row));
  return { renames, byRegistry };
}

/** Undefined if there is no file that can be trusted. */
export function readLastKnown(location: ProjectOptions): SharedSnapshot | undefined {
  const path = pathOf(location);
  try {
    return parse(location, readFileSync(path, "utf8"));
  } catch (error) {
    if (["ENOENT", "ENOTDIR"].includes(systemCodeOf(error))) return undefined;
    const warning = `The last known values in ${path} are ignored: ${messageOf(error)}.`;
    process.emitWarning(warning, "DialboardWarning");
    return undefined;
  }
}

/** It is synchronous, so that a process which exits at once leaves a whole file. A failure is no error. */
export function writeLastKnown(location: ProjectOptions, snapshot: SharedSnapshot): void {
  const path = pathOf(location);
  const temporary = `${path}.${randomUUID()}`;
  const rows = [...snapshot.byRegistry.values()].flatMap((layer) => [...layer.values()]);
  const text = JSON.stringify({ format: 1, renames: snapshot.renames, rows });
  try {
    const [secret = ""] = secretsOf(location);
    makeFolder(location.dataDir);
    writeFileSync(temporary, `${signatureOf(location, secret, text)}\n${text}`, { mode: 0o600 });
    renameSync(temporary, path);
  } catch {
    removeIfPossible(temporary);
  }
}

function removeIfPossible(path: string): void {
  try {
    rmSync(path, { force: true });
  } catch {
    // Then it could not be made either.
  }
}
