import type { Entry } from "../../catalog/compile/compile-entry.ts";
import type { CompiledRegistry, Definitions } from "../../catalog/compile/compile-registries.ts";
import { type EffectiveValue, isCacheable } from "../../settings/read/effective-value.ts";
import { settingsError } from "../../shared/errors/settings-errors.ts";
import type { Setting } from "../../shared/protocol/setting-handle.ts";
import type { LayerRows } from "../../store/rows/value-rows.ts";
import type { Opener } from "../project/opener.ts";
import { createDecoder, type LayerDecoder, notKnownError, valueForCode } from "./decode-entries.ts";
import { findSetting } from "./find-setting.ts";
import { knownLayers } from "./known-layers.ts";
import type { LayerSource } from "./layer-source.ts";
import type { LiveSettings } from "./settings-types.ts";

/** One entry in the view. */
interface Cell {
  registry: CompiledRegistry;
  entry: Entry;
  decoder: LayerDecoder;
  /** Undefined until the entry's async code has answered for the first time. */
  last: EffectiveValue | undefined;
  /** Whether `last` holds for as long as the shared layer does. */
  isConstant: boolean;
  /** Set while the entry's async code runs. */
  pending: Promise<void> | undefined;
}

const mayBeAsync = ({ schema, fixedDefault, migrate }: Entry) =>
  !schema.isPure || fixedDefault === undefined || migrate !== undefined;

/** Works out the cell's value. If that takes async code, the last value stays until it has answered. */
function evaluate(cell: Cell): void {
  const { entry, decoder } = cell;
  function keep(found: EffectiveValue | undefined) {
    if (cell.decoder !== decoder) return;
    cell.last = found;
    cell.isConstant = found !== undefined && isCacheable(entry, found);
    cell.pending = undefined;
  }
  const found = decoder.find(entry);
  if (found instanceof Promise) cell.pending = found.then(keep);
  else keep(found);
}

/** The shared values, readable without waiting. */
export function createLiveView(opener: Opener, source: LayerSource) {
  const decoderFor = createDecoder(opener.vault, source.countsUnknownAsUnset);
  let cells = new Map<Entry, Cell>();
  let byHandle = new WeakMap<Setting, Cell>();
  let layers = new Map<string, { rows: LayerRows | undefined; decoder: LayerDecoder }>();
  let current: Definitions | undefined;
  let revision = opener.revision();

  /** It is the same object for as long as the registry's shared layer is. */
  function decoderOf(registry: CompiledRegistry): LayerDecoder {
    const rows = source.shared?.byRegistry.get(registry.name);
    const known = layers.get(registry.name);
    if (known && rows && known.rows === rows) return known.decoder;
    const layer = { registry: registry.name };
    const read = knownLayers([layer], undefined, source.shared, undefined);
    const decoder = decoderFor(read, { registry }, layer);
    layers.set(registry.name, { rows, decoder });
    return decoder;
  }

  function cellOf(registry: CompiledRegistry, entry: Entry): Cell {
    const known = cells.get(entry);
    if (known) return known;
    const decoder = decoderOf(registry);
    const cell = {
      registry,
      entry,
      decoder,
      last: undefined,
      isConstant: false,
      pending: undefined,
    };
    cells.set(entry, cell);
    evaluate(cell);
    return cell;
  }

  source.onSharedChange = () => {
    for (const cell of cells.values()) {
      const decoder = decoderOf(cell.registry);
      if (decoder === cell.decoder) continue;
      cell.decoder = decoder;
      cell.isConstant = false;
      if (mayBeAsync(cell.entry)) evaluate(cell);
    }
  };

  /** Resolves once every entry has a value for the present rows. */
  async function settle(): Promise<void> {
    await Promise.all([...cells.values()].flatMap(({ pending }) => pending ?? []));
  }

  async function useDefinitions(definitions: Definitions): Promise<void> {
    if (definitions === current) return;
    current = definitions;
    const earlier = cells;
    cells = new Map();
    layers = new Map();
    for (const registry of definitions.registries.values())
      for (const entry of registry.entries.values()) {
        const known = earlier.get(entry);
        if (known) cells.set(entry, known);
        else cellOf(registry, entry);
      }
    await settle();
    byHandle = new WeakMap();
  }

  async function refresh(): Promise<void> {
    const compiling = opener.definitions();
    revision = opener.revision();
    const definitions = await compiling;
    await source.keepShared(definitions);
    if (!source.shared && !source.countsUnknownAsUnset) throw notKnownError();
    await useDefinitions(definitions);
  }

  /** A setting that was declared after the view was made is compiled here. */
  function findCell(setting: Setting): Cell {
    const definitions = current?.registries.get(setting?.registry)?.declaredKeys.has(setting.key)
      ? current
      : opener.definitions([setting]);
    if (definitions instanceof Promise) throw settingsError("not_live_yet", { key: setting.key });
    const { registry, entry } = findSetting(definitions, setting);
    const cell = cellOf(registry, entry);
    byHandle.set(setting, cell);
    return cell;
  }

  function get(setting: Setting, options?: unknown): unknown {
    if (typeof options === "object") throw settingsError("live_is_shared");
    opener.probe();
    if (revision !== opener.revision()) refresh().catch(() => {});
    const cell = byHandle.get(setting) ?? findCell(setting);
    if (!cell.isConstant && !cell.pending) evaluate(cell);
    if (!cell.last) throw settingsError("not_live_yet", { key: cell.entry.key });
    return valueForCode(cell.entry, cell.last);
  }

  // The cast is safe: a handle's type comes from the schema that decodes its values.
  return { view: { get } as LiveSettings, refresh, settle };
}
