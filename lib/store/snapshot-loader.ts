import { batched } from "../shared/async/batch.ts";
import { hasCode } from "../shared/errors/dialboard-error.ts";
import type { OpenDatabase } from "./open-database.ts";
import { type LayerSnapshot, loadSnapshot, type SnapshotQuery } from "./rows/layer-snapshot.ts";

const MAX_BATCH_SIZE = 64;
const MAX_SMALL_READ = 10;

/**
 * Returns a function that loads layers, and resolves once the feed is at least as new as they are.
 * Small concurrent reads share a query, so a result may include layers that another read asked for.
 */
export function createSnapshotLoader({ db, feed }: OpenDatabase) {
  let lastFailure: { error: unknown } | undefined;

  async function load(query: SnapshotQuery): Promise<LayerSnapshot> {
    for (;;) {
      const before = feed.state;
      const snapshot = await loadSnapshot(db, query).catch((error: unknown) => {
        lastFailure = { error };
        if (hasCode(error, "unavailable")) feed.markUnreadable(error);
        throw error;
      });
      feed.markReadable();
      const { lastChangeSet } = snapshot;
      if (lastChangeSet < before.lastChangeSet || lastChangeSet > feed.state.lastChangeSet)
        await feed.catchUp();
      // If a key was renamed meanwhile, there is no telling which name the rows have.
      if (feed.state.renames === before.renames) return snapshot;
    }
  }

  const loadInBatch = batched(
    MAX_BATCH_SIZE,
    async (reads: { query: SnapshotQuery; failureBefore: typeof lastFailure }[]) => {
      // Reads that have queued behind a failing one fail with it. Otherwise their waits would add up.
      if (lastFailure && reads.every(({ failureBefore }) => failureBefore !== lastFailure))
        throw lastFailure.error;
      return load({
        layers: reads.flatMap(({ query }) => query.layers),
        withGroups: reads.some(({ query }) => query.withGroups),
      });
    },
  );

  return (query: SnapshotQuery): Promise<LayerSnapshot> =>
    query.keys || query.layers.length > MAX_SMALL_READ
      ? load(query)
      : loadInBatch({ query, failureBefore: lastFailure });
}
