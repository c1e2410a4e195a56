import type { OpenDatabase } from "../../store/open-database.ts";

interface SharedDatabase {
  opening: Promise<OpenDatabase>;
  users: number;
}

/**
 * Hot reloads and a bundler's layers each run Dialboard's own code again, so only a global outlasts
 * them. Raise the number when `OpenDatabase` or the format changes, since two releases may be in one
 * process.
 */
const KEY = Symbol.for("dialboard.databases.2");

function sharedDatabases(): Map<string, SharedDatabase> {
  if (!(KEY in globalThis)) Object.defineProperty(globalThis, KEY, { value: new Map() });
  return Reflect.get(globalThis, KEY);
}

/** Opens a database once for the whole process. It closes when all who use it have closed it. */
export async function shareDatabase(
  id: string,
  open: () => Promise<OpenDatabase>,
): Promise<OpenDatabase> {
  const all = sharedDatabases();
  const shared = all.get(id) ?? { opening: open(), users: 0 };
  all.set(id, shared);
  shared.users++;
  const { db, feed, openSnapshot, close } = await shared.opening.catch((error: unknown) => {
    if (all.get(id) === shared) all.delete(id);
    throw error;
  });

  const closing = new AbortController();
  return {
    db,
    openSnapshot,
    // The same feed, except that this user's streams and subscriptions end when it closes.
    feed: Object.create(feed, { closed: { value: closing.signal } }),
    async close() {
      if (closing.signal.aborted) return;
      closing.abort();
      feed.endWaits();
      shared.users--;
      if (shared.users > 0) return;
      all.delete(id);
      await close();
    },
  };
}
