// The shared layers as they are stored, so that a process can start while the database is unreachable.
// The first line is a signature of the rest, which ties the file to one database and one secret.
import { createHmac, randomUUID } from "node:crypto";
import { readFileSync, realpathSync } from "node:fs";
import { rename, rm, writeFile } from "node:fs/promises";
import { z } from "zod";
import { batched } from "../../shared/async/batch.ts";
import { messageOf, systemCodeOf } from "../../shared/errors/thrown.ts";
import type { LayerRows, ValueRow } from "../../store/rows/value-rows.ts";
import { lastKnownPathOf, makeFolder } from "./data-folder.ts";
import { secretsOf } from "./encryption-key.ts";
import type { ProjectOptions } from "./project-options.ts";

/** Every shared layer at one moment. A registry that is not here has no shared values. */
export interface SharedSnapshot {
  lastChangeSet: number;
  renames: string;
  byRegistry: ReadonlyMap<string, LayerRows>;
}

const contents = z.object({
  format: z.literal(1),
  lastChangeSet: z.number(),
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
  const { lastChangeSet, renames, rows } = contents.parse(JSON.parse(text));
  const byRegistry = new Map<string, Map<string, ValueRow>>();
  for (const row of rows)
    byRegistry.set(row.registry, (byRegistry.get(row.registry) ?? new Map()).set(row.key, row));
  return { lastChangeSet, renames, byRegistry };
}

async function replaceFile(location: ProjectOptions, snapshot: SharedSnapshot): Promise<void> {
  const { lastChangeSet, renames, byRegistry } = snapshot;
  const rows = [...byRegistry.values()].flatMap((layer) => [...layer.values()]);
  const text = JSON.stringify({ format: 1, lastChangeSet, renames, rows });
  const path = lastKnownPathOf(location);
  const temporary = `${path}.${randomUUID()}`;
  try {
    const [secret = ""] = secretsOf(location);
    makeFolder(location.dataDir);
    await writeFile(temporary, `${signatureOf(location, secret, text)}\n${text}`, { mode: 0o600 });
    await rename(temporary, path);
  } catch {
    await rm(temporary, { force: true }).catch(() => {});
  }
}

export class LastKnownFile {
  /** Resolves when the latest write has ended. */
  written: Promise<void> = Promise.resolve();
  readonly #location: ProjectOptions;
  readonly #writeLatest = batched(Infinity, async (snapshots: SharedSnapshot[]) => {
    for (const latest of snapshots.slice(-1)) await replaceFile(this.#location, latest);
  });

  constructor(location: ProjectOptions) {
    this.#location = location;
  }

  /** Undefined if there is no file that can be trusted. */
  read(): SharedSnapshot | undefined {
    const path = lastKnownPathOf(this.#location);
    try {
      return parse(this.#location, readFileSync(path, "utf8"));
    } catch (error) {
      if (["ENOENT", "ENOTDIR"].includes(systemCodeOf(error))) return undefined;
      const warning = `The last known values in ${path} are ignored: ${messageOf(error)}.`;
      process.emitWarning(warning, "DialboardWarning");
      return undefined;
    }
  }

  /** A failure is no error. */
  write(snapshot: SharedSnapshot): Promise<void> {
    this.written = this.#writeLatest(snapshot);
    return this.written;
  }
}
