import { batched } from "../async/batch.ts";
import type { Definitions } from "../settings/compile-registries.ts";
import type { Project } from "../settings/project.ts";
import { entryStoredAs } from "../settings/renamed-keys.ts";
import { listStoredRegistries } from "../store/rows/value-counts.ts";
import { decodeValue, pageValues, SHARED, type ValueRow } from "../store/rows/value-rows.ts";
import { checkStoredValue, entryOfLayer, type Fault, type Finding } from "./stored-problems.ts";

/** What a registry's layers hold. */
interface ScanResult {
  /** The keys that have a shared value. */
  sharedKeys: string[];
  /** How many owners have set at least one value. */
  owners: number;
  findings: Finding[];
}

/** The scan result for a range of owners: from `from` up to the start of the next slice. */
interface Slice extends ScanResult {
  from: string;
  isStale: boolean;
}

export type ValueScan = () => Promise<Map<string, ScanResult>>;

const ROWS_IN_SLICE = 2000;
const VALID_VALUE_CACHE = { maxEntries: 20_000, maxLength: 200 };

const newSlice = (from: string): Slice => ({
  from,
  isStale: false,
  sharedKeys: [],
  owners: 0,
  findings: [],
});

/** Compares UTF-8 bytes, as the databases do. JavaScript sorts some characters differently. */
const isBefore = (a: string, b: string) => Buffer.compare(Buffer.from(a), Buffer.from(b)) < 0;

function sliceOf(slices: readonly Slice[], owner: string): Slice | undefined {
  let [low, high] = [0, slices.length];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (isBefore(owner, slices[middle]?.from ?? "")) high = middle;
    else low = middle;
  }
  return slices[low];
}

/**
 * Returns a function that validates and counts all stored values. Only the first call reads them
 * all. Later calls reread each registry's first slice, and slices that changed or that had an
 * unreadable value.
 */
export function createValueScan(project: Project): ValueScan {
  const { db, vault, feed } = project;
  let cachedSlices = new Map<string, Slice[]>();
  let scannedWith: Definitions | undefined;
  // Changes that arrive during a scan are applied after it, because the scan may split their slice.
  let changed: { registry: string; owner: string }[] | undefined;

  function markStale({ registry, owner }: { registry: string; owner: string }) {
    const slice = sliceOf(cachedSlices.get(registry) ?? [], owner);
    if (slice) slice.isStale = true;
  }
  feed.follow(cachedSlices, (changes) => {
    if (!changes) scannedWith = undefined;
    else if (changed) changed.push(...changes);
    else changes.forEach(markStale);
  });

  async function scan(
    checkRow: RowChecker,
    registry: string,
    from: string,
    before: string | undefined,
  ) {
    let slice = newSlice(from);
    const slices = [slice];
    let [rows, lastOwner, lastCounted] = [0, from, SHARED];
    for await (const page of pageValues(db, { registry, from, to: before })) {
      for (const row of page) {
        const { owner, key, value } = row;
        if (owner === before) break;
        if (rows++ >= ROWS_IN_SLICE && owner !== lastOwner) {
          [slice, rows] = [newSlice(owner), 1];
          slices.push(slice);
        }
        lastOwner = owner;
        if (value === null) continue;
        if (owner === SHARED) slice.sharedKeys.push(key);
        else if (owner !== lastCounted) slice.owners++;
        lastCounted = owner;
        const checking = checkRow(row);
        const fault = checking && (await checking);
        if (fault) addFinding(slice, row, fault);
      }
    }
    return slices;
  }

  type RowChecker = ReturnType<typeof createRowChecker>;

  /** Most owners choose the same few values, so values that passed validation are cached. */
  function createRowChecker({ registries }: Definitions, name: string) {
    const validIds = new Set<string>();
    return (row: ValueRow): Promise<Fault | undefined> | undefined => {
      const id = `${row.owner && "owner"}/${row.key}/${row.value}`;
      if (validIds.has(id)) return undefined;
      const key = entryStoredAs(feed.state, registries.get(name), row.key)?.key ?? row.key;
      return checkStoredValue(
        entryOfLayer(registries.get(name), { ...row, key }),
        decodeValue(vault, row),
      ).then((fault) => {
        if (
          !fault &&
          validIds.size < VALID_VALUE_CACHE.maxEntries &&
          id.length < VALID_VALUE_CACHE.maxLength
        )
          validIds.add(id);
        return fault;
      });
    };
  }

  async function valueScan(): Promise<Map<string, ScanResult>> {
    const definitions = project.definitions();
    if (scannedWith !== definitions) cachedSlices = new Map();
    [scannedWith, changed] = [definitions, []];
    try {
      const results = new Map<string, ScanResult>();
      for (const registry of await listStoredRegistries(db)) {
        const checkRow = createRowChecker(definitions, registry);
        const old = cachedSlices.get(registry) ?? [newSlice(SHARED)];
        const slices: Slice[] = [];
        for (const [index, slice] of old.entries()) {
          const isReusable =
            index > 0 &&
            !slice.isStale &&
            slice.findings.every(({ fault }) => fault.kind !== "unreadable");
          slices.push(
            ...(isReusable
              ? [slice]
              : await scan(checkRow, registry, slice.from, old[index + 1]?.from)),
          );
        }
        cachedSlices.set(registry, slices);
        results.set(registry, {
          sharedKeys: slices.flatMap(({ sharedKeys }) => sharedKeys),
          owners: slices.reduce((sum, { owners }) => sum + owners, 0),
          findings: slices.flatMap(({ findings }) => findings),
        });
      }
      return results;
    } finally {
      changed.forEach(markStale);
      changed = undefined;
    }
  }

  return batched<void, Map<string, ScanResult>>(Infinity, valueScan);
}

function addFinding({ findings }: Slice, { registry, key, owner }: ValueRow, fault: Fault): void {
  const existing = findings.find((each) => each.key === key && each.fault.kind === fault.kind);
  if (existing) existing.layers++;
  else findings.push({ registry, key, owner: owner || undefined, fault, layers: 1 });
}
