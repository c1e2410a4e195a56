import { resolve } from "node:path";
import { databaseAddressOf, openDatabaseAt } from "../../runtime/project/data-folder.ts";
import {
  retiredFileOf,
  rotateKey as rotate,
  secretsOf,
} from "../../runtime/project/encryption-key.ts";
import { readProjectOptions } from "../../runtime/project/project-options.ts";
import { openStorage } from "../../runtime/project/storage.ts";
import { setupError } from "../../shared/errors/setup-errors.ts";
import { count } from "../../shared/text/format-text.ts";
import { backUp } from "../../store/backup.ts";
import { copyDatabase } from "../../store/copy-database.ts";
import { findUnreadable } from "../../store/encrypt-stored.ts";
import { openForReading, withDatabase } from "../../store/open-database.ts";
import { createVault } from "../../store/vault.ts";
import {
  describeDatabase,
  locateExisting,
  type RootOption,
  requireDatabase,
} from "../open-for-command.ts";
import { finish, table } from "../terminal.ts";

export async function backup(file: string | undefined, options: RootOption) {
  const address = databaseAddressOf(await locateExisting(options));
  const target = resolve(
    file ?? `dialboard-${new Date().toISOString().replace(/[-:]|\.\d+/g, "")}.db`,
  );
  await withDatabase(address, (db) => backUp(db, target));
  console.error("The key to secrets is not in the backup. Keep a copy of it somewhere else.");
  finish([target]);
}

export async function rotateKey(options: RootOption) {
  const location = await locateExisting(options);
  const storage = await openStorage(location);
  const resealed = await rotate(location, storage).finally(storage.close);
  const oldKeyNote =
    location.secret === undefined ? `, which is in ${retiredFileOf(location)}` : "";
  finish([
    `Encrypted ${count(resealed, "secret")} with the new key. Older backups still need the old one${oldKeyNote}.`,
  ]);
}

export async function copyToPostgres({ root }: RootOption) {
  const to = readProjectOptions(process.env, root);
  if (!to.databaseUrl) throw setupError("copy_needs_target");
  const from = await requireDatabase({ ...to, databaseUrl: undefined });
  const source = await openForReading(databaseAddressOf(from));

  const vault = createVault(() => secretsOf(to));
  const unreadable = await findUnreadable({ db: source.db, vault });
  if (unreadable.length > 0) {
    throw setupError("copy_wrong_secret", { amount: unreadable.length, dataDir: from.dataDir });
  }

  const { lastChangeSet } = await source.feed.catchUp();
  const target = await openDatabaseAt(to);
  const counts = await copyDatabase(source.db, target.db).finally(target.close);
  const sourceChanged = (await source.feed.catchUp()).lastChangeSet !== lastChangeSet;
  await source.close();
  if (sourceChanged) {
    throw setupError("copy_outdated");
  }
  finish([
    ...table([...counts].map(([name, rows]) => [name, count(rows, "row")])),
    `Copied to ${describeDatabase(to)}, and verified. The data folder is unchanged.`,
  ]);
}
