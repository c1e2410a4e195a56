import { text } from "node:stream/consumers";
import { addAccount } from "../../access/accounts/accounts.ts";
import { createToken } from "../../access/tokens/tokens.ts";
import { openDatabaseAt } from "../../runtime/project/data-folder.ts";
import { setupError } from "../../shared/errors/setup-errors.ts";
import type { Database } from "../../store/tables.ts";
import { secondsFromNow } from "../../store/time.ts";
import { commandAuthor, locateForWriting } from "../open-for-command.ts";

interface AccountOptions {
  root?: string;
  role: string;
  name?: string;
  grants?: string;
}

function readGrants(json: string | undefined): unknown {
  try {
    return json === undefined ? undefined : JSON.parse(json);
  } catch (cause) {
    throw setupError("grants_not_json", {}, { cause });
  }
}

async function withAccounts<T>(root: string | undefined, work: (db: Database) => Promise<T>) {
  const { db, close } = await openDatabaseAt(await locateForWriting({ root }));
  return work(db).finally(close);
}

export async function addUser({
  root,
  email,
  role,
  name,
  grants,
}: AccountOptions & { email: string }) {
  if (process.stdin.isTTY) console.error("Type the password, then Enter and Ctrl-D:");
  const password = (await text(process.stdin)).replace(/\r?\n$/, "");
  const account = await withAccounts(root, (db) =>
    addAccount(db, { email, role, name, password, grants: readGrants(grants) }, commandAuthor()),
  );
  console.log(`Added ${account.email} as ${account.role}, with the id ${account.id}`);
}

export async function printNewToken(
  options: AccountOptions & {
    user?: string;
    expiresIn?: number;
    readSecrets?: boolean;
    registry?: string[];
  },
) {
  const { root, name, role, user, expiresIn, readSecrets } = options;
  const registries = options.registry?.flatMap((names) => names.split(","));
  const expiresAt = expiresIn && secondsFromNow(expiresIn * 24 * 60 * 60);
  const { token } = await withAccounts(root, (db) =>
    createToken(
      db,
      { name, role, user, expiresAt, readSecrets, registries, grants: readGrants(options.grants) },
      commandAuthor(),
    ),
  );
  console.log(token);
}
