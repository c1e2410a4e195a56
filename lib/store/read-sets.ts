// Whether what was read to plan a change set is still so, as seen under the write lock.
import { filterInTurns } from "../shared/async/turns.ts";
import type { RegistryLayer } from "../shared/protocol/layers.ts";
import { type LayerColumns, layerId } from "./layers.ts";
import { endOf } from "./log-position.ts";
import { readSummaries } from "./rows/change-log.ts";
import { GROUP_KEY } from "./rows/group-rows.ts";
import type { StateRow } from "./rows/state-row.ts";
import { loadLayers, type RowsByLayer, type ValueRow } from "./rows/value-rows.ts";
import type { Database } from "./tables.ts";
import { isSealed } from "./vault.ts";

/** What was read to compute the writes, which always includes each layer's group. `rows` may have more than these layers and keys. */
export interface ReadSet {
  layers: readonly RegistryLayer[];
  keys: readonly string[];
  rows: RowsByLayer;
}

const LAYERS_IN_QUERY = 1000;
const MAX_LOGGED_CHANGES = 10_000;

const keysOf = ({ keys }: ReadSet) => [GROUP_KEY, ...keys];

/** Some entries of some layers. */
export class ValueSet {
  readonly #keysByLayer = new Map<string, Set<string>>();

  add(value: (RegistryLayer | LayerColumns) & { key: string }): void {
    const id = layerId(value);
    this.#keysByLayer.set(id, (this.#keysByLayer.get(id) ?? new Set<string>()).add(value.key));
  }

  overlaps(readSet: ReadSet): boolean {
    if (this.#keysByLayer.size === 0) return false;
    return readSet.layers.some((layer) => {
      const keys = this.#keysByLayer.get(layerId(layer));
      return keys !== undefined && keysOf(readSet).some((key) => keys.has(key));
    });
  }
}

/**
 * The read sets that the log says may have changed between two states. That saves reading all the
 * rows of a large change set again. Where the log can't tell, it is all of them.
 */
export async function narrowByLog(
  trx: Database,
  all: readonly ReadSet[],
  then: StateRow,
  now: StateRow,
): Promise<readonly ReadSet[]> {
  const changes = await readSummaries(
    trx,
    { after: endOf(then.lastChangeSet) },
    MAX_LOGGED_CHANGES,
  );
  // A new encryption takes an id and logs nothing, and an erasure names no owner.
  const changeSets = new Set(changes.map(({ changeSet }) => changeSet));
  const isComplete =
    changes.length < MAX_LOGGED_CHANGES &&
    changeSets.size === now.lastChangeSet - then.lastChangeSet &&
    changes.every(({ action }) => action !== "erase");
  if (!isComplete) return all;
  const logged = new ValueSet();
  for (const change of changes) logged.add(change);
  return filterInTurns(all, (readSet) => logged.overlaps(readSet));
}

function* inQueries(all: readonly ReadSet[]): Generator<ReadSet[]> {
  let batch: ReadSet[] = [];
  let layers = 0;
  for (const readSet of all) {
    batch.push(readSet);
    layers += readSet.layers.length;
    if (layers < LAYERS_IN_QUERY) continue;
    yield batch;
    batch = [];
    layers = 0;
  }
  if (batch.length > 0) yield batch;
}

/** Reads the rows again, and returns the read sets that differ. */
export async function findChanged(trx: Database, all: readonly ReadSet[]): Promise<Set<ReadSet>> {
  const changed = new Set<ReadSet>();
  for (const batch of inQueries(all)) {
    const now = await loadLayers(
      trx,
      batch.flatMap(({ layers }) => layers),
      batch.flatMap(keysOf),
    );
    for (const readSet of batch) if (hasChanged(readSet, now)) changed.add(readSet);
  }
  return changed;
}

function hasChanged(readSet: ReadSet, now: RowsByLayer): boolean {
  const { layers, rows } = readSet;
  const keys = keysOf(readSet);
  // Encrypting a value or rotating its key does not change its version, so compare that text too.
  const sealed = (row: ValueRow | undefined) => (isSealed(row?.value) ? row?.value : undefined);
  return layers.map(layerId).some((id) =>
    keys.some((key) => {
      const before = rows.get(id)?.get(key);
      const current = now.get(id)?.get(key);
      return before?.version !== current?.version || sealed(before) !== sealed(current);
    }),
  );
}
