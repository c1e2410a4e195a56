import { randomSecret } from "../../access/random-secret.ts";
import { type OpenDatabase, openDatabase } from "../../store/open-database.ts";
import type { ValueStore } from "../../store/rows/value-rows.ts";
import { IN_MEMORY } from "../../store/tables.ts";
import { createVault, type Vault } from "../../store/vault.ts";
import { openDatabaseAt } from "./data-folder.ts";
import { ensureSecret, secretsOf } from "./encryption-key.ts";
import type { ProjectOptions } from "./project-options.ts";

/** An open database, with the keys to its secrets. */
export type OpenStorage = ValueStore & OpenDatabase;

/** Storage that has not been opened. Its vault works without the database. */
export interface ClosedStorage {
  vault: Vault;
  /** Undefined if it is in memory. */
  location: ProjectOptions | undefined;
  open(): Promise<OpenStorage>;
}

/** `openAt` may hand over a database that is open already. */
export function storageAt(location: ProjectOptions, openAt = openDatabaseAt): ClosedStorage {
  const vault = createVault(() => secretsOf(location));
  async function open(): Promise<OpenStorage> {
    const database = await openAt(location);
    await ensureSecret(location, database.db).catch(async (error) => {
      await database.close();
      throw error;
    });
    return { ...database, vault };
  }
  return { vault, location, open };
}

export const openStorage = (location: ProjectOptions) => storageAt(location).open();

/** It starts with nothing stored, and has no data folder. */
export function storageInMemory(): ClosedStorage {
  const secret = randomSecret();
  const vault = createVault(() => [secret]);
  return {
    vault,
    location: undefined,
    open: async () => ({ ...(await openDatabase({ file: IN_MEMORY })), vault }),
  };
}
