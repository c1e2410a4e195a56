import { text } from "node:stream/consumers";
import { addAccount } from "../../access/accounts/accounts.ts";
import { createToken } from "../../access/tokens/tokens.ts";
import type { Definitions } from "../../catalog/compile/compile-registries.ts";
import { openDatabaseAt } from "../../runtime/project/data-folder.ts";
import { setupError } from "../../shared/errors/setup-errors.ts";
import type { Database } from "../../store/tables.ts";
import { secondsFromNow } from "../../store/time.ts";
import { commandAuthor, discoverForCommand, locateForWriting } from "../open-for-command.ts";
import { finish } from "../terminal.ts";

interface AccountOptions {
  root?: string;
  role: string;
  name?: string;
  grants?: string;
}

interface TokenOptions extends AccountOptions {
  user?: string;
  expiresIn?: number;
  readSecrets?: boolean;
  registry?: string[];
}

function readGrants(json: string | undefined): unknown {
  try {
    return json === undefined ? undefined : JSON.parse(json);
  } catch (cause) {
    throw setupError("grants_not_json", {}, { cause });
  }
}

/**
 * Loads the definitions only to check grants or registries against them. So an admin can be added
 * whatever state the project's files are in.
 */
async function withAccounts<T>(
  { root, grants, registry }: Pick<TokenOptions, "root" | "grants" | "registry">,
  work: (db: Database, definitions: Definitions | undefined) => Promise<T>,
) {
  const location = await locateForWriting({ root });
  const namesRegistries = grants !== undefined || registry !== undefined;
  const definitions = namesRegistries ? await discoverForCommand(location.root) : undefined;
  const { db, close } = await openDatabaseAt(location);
  return work(db, definitions).finally(close);
}

export async function addUser(options: AccountOptions & { email: string }) {
  const { email, role, name } = options;
  const grants = readGrants(options.grants);
  if (process.stdin.isTTY) console.error("Type the password, then Enter and Ctrl-D:");
  const password = (await text(process.stdin)).replace(/\r?\n$/, "");
  const account = await withAccounts(options, (db, definitions) =>
    addAccount(db, { email, role, name, password, grants }, commandAuthor(), definitions),
  );
  finish([`Added ${account.email} as ${account.role}, with the id ${account.id}`]);
}

export async function printNewToken(options: TokenOptions) {
  const { name, role, user, expiresIn, readSecrets } = options;
  const grants = readGrants(options.grants);
  const registries = options.registry?.flatMap((names) => names.split(","));
  const expiresAt = expiresIn && secondsFromNow(expiresIn * 24 * 60 * 60);
  const input = { name, role, user, expiresAt, readSecrets, registries, grants };
  const { token } = await withAccounts(options, (db, definitions) =>
    createToken(db, input, commandAuthor(), definitions),
  );
  finish([token]);
}
