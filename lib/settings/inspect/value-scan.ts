import type { Entry } from "../../catalog/compile/compile-entry.ts";
import type { CompiledRegistry, Definitions } from "../../catalog/compile/compile-registries.ts";
import { batched } from "../../shared/async/batch.ts";
import { createPause } from "../../shared/async/turns.ts";
import type { RegistryLayer } from "../../shared/protocol/layers.ts";
import { isShared } from "../../shared/protocol/values.ts";
import { layerOfRow } from "../../store/layers.ts";
import {
  countValues,
  listStoredKeys,
  listValues,
  type StoredKey,
  scanDistinctValues,
  scanLongValues,
  scanSelection,
} from "../../store/rows/value-counts.ts";
import { decodeValue, loadLayers, type ValueRow } from "../../store/rows/value-rows.ts";
import type { Project } from "../project.ts";
import { entryStoredAs } from "../renamed-keys.ts";
import { checkStoredValue, entryOfLayer, type Fault, type Finding } from "./stored-problems.ts";

/** Finds the problems of all stored values. */
export type ValueScan = () => Promise<Finding[]>;

/** If more of a key's layers than this have changed, it is scanned again. */
const MAX_CHANGED_LAYERS = 1000;

/** Most owners choose the same few values, so each value is checked once, and not each row. */
async function scanKey(
  project: Project,
  stored: StoredKey,
  registry: CompiledRegistry | undefined,
  entry: Entry | undefined,
) {
  const { db, vault } = project;
  const findings: Finding[] = [];
  function add(fault: Fault | undefined, layer: RegistryLayer, layers: number) {
    const existing = findings.find((each) => each.fault.kind === fault?.kind);
    if (existing) existing.layers += layers;
    else if (fault && layers > 0) findings.push({ ...stored, ...layer, fault, layers });
  }
  const check = async (row: ValueRow) =>
    add(await checkStoredValue(entry, decodeValue(vault, row)), layerOfRow(row), 1);

  if (!entry || registry?.owner === undefined) {
    const [first] = (await listValues(db, stored, undefined, 1)).rows;
    const isUsed = entry && first && isShared(layerOfRow(first));
    if (isUsed) await check(first);
    add(
      { kind: "orphan" },
      { registry: stored.registry },
      (await countValues(db, stored)) - (isUsed ? 1 : 0),
    );
    return findings;
  }
  for await (const { value, owner } of scanDistinctValues(db, stored)) {
    const { row: _, ...decoded } = decodeValue(vault, {
      ...stored,
      owner,
      value,
      version: 0,
      lock: null,
      generation: 0,
    });
    const fault = await checkStoredValue(entry, decoded);
    // Whether a value can be migrated depends on its row.
    if (fault && entry.migrate)
      for await (const row of scanSelection(db, { ...stored, text: value })) await check(row);
    else if (fault)
      add(
        fault,
        layerOfRow({ ...stored, owner }),
        await countValues(db, { ...stored, text: value }),
      );
  }
  for await (const row of scanLongValues(db, stored)) await check(row);
  return findings;
}

/** Only the first call looks at everything. After that, a key without problems is checked where it has changed. */
export function createValueScan(project: Project): ValueScan {
  const { db, vault, feed } = project;
  // By "REGISTRY/KEY": what was found, and the names of the layers that have changed since.
  const known = new Map<string, { findings: Finding[]; changed: Set<string> }>();
  let scannedWith: Definitions | undefined;
  feed.follow(known, (changes) => {
    if (!changes) known.clear();
    for (const { registry, key, owner } of changes ?? []) {
      const id = `${registry}/${key}`;
      const changed = known.get(id)?.changed;
      if (!changed) continue;
      changed.add(owner);
      if (changed.size > MAX_CHANGED_LAYERS) known.delete(id);
    }
  });

  async function areValid(
    { registry, key }: StoredKey,
    layers: Set<string>,
    entryOf: (row: ValueRow) => Entry | undefined,
  ) {
    const rows = await loadLayers(
      db,
      [...layers].map((owner) => layerOfRow({ registry, owner })),
      [key],
    );
    for (const layer of rows.values()) {
      const row = layer.get(key);
      if (row && (await checkStoredValue(entryOf(row), decodeValue(vault, row)))) return false;
    }
    return true;
  }

  async function findingsOf(stored: StoredKey, { registries }: Definitions): Promise<Finding[]> {
    const id = `${stored.registry}/${stored.key}`;
    const registry = registries.get(stored.registry);
    const entry = entryStoredAs(feed.state, registry, stored.key);
    const old = known.get(id);
    // It is in place before the scan, so that a change during the scan is seen next time.
    const next = { findings: old?.findings ?? [], changed: new Set<string>() };
    known.set(id, next);
    const isUnchanged =
      old?.changed.size === 0 && old.findings.every(({ fault }) => fault.kind !== "unreadable");
    const entryOf = (row: ValueRow) => entry && entryOfLayer(registry, layerOfRow(row), entry.key);
    if (
      isUnchanged ||
      (old?.findings.length === 0 && (await areValid(stored, old.changed, entryOf)))
    )
      return next.findings;
    next.findings = await scanKey(project, stored, registry, entry);
    return next.findings;
  }

  async function valueScan(): Promise<Finding[]> {
    const definitions = project.definitions();
    if (scannedWith !== definitions) known.clear();
    scannedWith = undefined;
    const findings: Finding[] = [];
    const pause = createPause();
    for (const stored of await listStoredKeys(db)) {
      findings.push(...(await findingsOf(stored, definitions)));
      await pause();
    }
    scannedWith = definitions;
    return findings;
  }

  return batched<void, Finding[]>(Infinity, valueScan);
}
