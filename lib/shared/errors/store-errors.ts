import { count } from "../text/format-text.ts";
import { errorFactory } from "./error-factory.ts";

const cannotOpen = ({ database, reason }: { database: string; reason: string }) =>
  `Can't open the database ${database}: ${reason.replace(/\.$/, "")}.`;

/** Errors from the database, and from encrypting what it holds. */
export const storeError = errorFactory({
  database_unreachable: ["unavailable", "The database is unreachable. Try again in a moment."],
  database_unconfirmed: [
    "unavailable",
    "The database stopped answering while saving. The history shows whether the change was made.",
  ],
  value_not_known: [
    "unavailable",
    "The database is unreachable, and this process has no last known value for that.",
  ],
  database_slow: ["unavailable", "The database did not answer in time. Try again in a moment."],
  database_locked: [
    "unavailable",
    ({ seconds }: { seconds: number }) =>
      `Other work has kept the database locked for ${seconds} seconds. Nothing was changed.`,
  ],
  database_full: [
    "unavailable",
    "The database can't write to its disk, which may be full. Nothing was changed.",
  ],
  database_read_only: [
    "unavailable",
    "The database is read-only, or has refused permission. Nothing was changed.",
  ],
  database_failed: ["unavailable", "The database failed. The server's log has the cause."],
  newer_format: [
    "unavailable",
    ({ found, known }: { found: number; known: number }) =>
      `The data has format ${found}, and this Dialboard knows ${known}. Upgrade Dialboard.`,
  ],
  open_failed: ["bad_configuration", cannotOpen],
  open_unavailable: ["unavailable", cannotOpen],
  sqlite_not_built: [
    "bad_configuration",
    ({ isPnpm }: { isPnpm: boolean }) =>
      `better-sqlite3 has not been built for this version of Node, so run ${isPnpm ? '"pnpm approve-builds" and then "pnpm rebuild better-sqlite3"' : '"npm rebuild better-sqlite3"'}.`,
  ],
  sqlite_needs_node: [
    "bad_configuration",
    "With SQLite, Dialboard needs Node, because Bun can't load better-sqlite3. Run it with Node, or use PostgreSQL, by setting DIALBOARD_DATABASE_URL.",
  ],
  sqlite_bundled: [
    "bad_configuration",
    `A bundle can't hold SQLite's native code. Run "npm install better-sqlite3@12" in the application, and deploy that package with the build. Or use PostgreSQL, by setting DIALBOARD_DATABASE_URL.`,
  ],
  backup_failed: [
    "bad_configuration",
    ({ file, reason }: { file: string; reason: string }) =>
      `Can't write the backup ${file}: ${reason}.`,
  ],
  copy_target_used: ["conflict", "The target already holds Dialboard data."],
  copy_differs: [
    "conflict",
    ({ table }: { table: string }) => `The copy of ${table} differs, so none was kept.`,
  ],

  damaged_value: ["unavailable", "The stored text is not JSON. Set a new value."],
  no_encryption_key: ["unavailable", "There is no key for secrets. Set DIALBOARD_SECRET."],
  other_encryption_key: [
    "unavailable",
    'This secret was encrypted with another key. Restore DIALBOARD_SECRET, or the file "secret" in the data folder, or set a new value.',
  ],
  damaged_secret: [
    "unavailable",
    "This secret is damaged, or was copied from another entry or owner. Set a new value.",
  ],
  rotation_unreadable: [
    "bad_configuration",
    ({ amount, keys }: { amount: number; keys: string[] }) =>
      `Nothing was changed, because ${count(amount, "secret")} can't be read (${keys.join(", ")}). ` +
      "Set DIALBOARD_OLD_SECRET to the key that encrypted them, or replace or clear them.",
  ],
});
