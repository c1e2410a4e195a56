// The query behind every read of values that is not cached. It is written out for each database, so
// that its text is always the same, and costs nothing to build.
import { CompiledQuery } from "kysely";
import { MAX_LEVELS } from "../../shared/protocol/groups.ts";
import type { RegistryLayer } from "../../shared/protocol/layers.ts";
import { layerId } from "../layers.ts";
import { type Database, isPostgres } from "../tables.ts";
import { GROUP_KEY } from "./group-rows.ts";
import { GROUP_NAMES, layerName } from "./layer-names.ts";
import type { RowsByLayer, ValueRow } from "./value-rows.ts";

export interface LayerSnapshot {
  rows: RowsByLayer;
  /** The newest change set that the rows reflect. */
  lastChangeSet: number;
}

export interface SnapshotQuery {
  layers: readonly RegistryLayer[];
  /** Also loads the groups around those layers. */
  withGroups: boolean;
  /** Without them, whole layers are loaded. */
  keys?: readonly string[] | undefined;
}

const COLUMNS = `registry, owner, "key", "value", version, "lock", generation`;
/** One more row, of no registry, has the state. */
const STATE_ROW = `union all select '', '', '', null, "lastChangeSet", null, 0 from dialboard_state`;

/** Each level is one row with a list. A row for each layer would make the planner expect far too many. */
const POSTGRES_LEVELS = `with recursive levels (names, depth) as (
  select $2::text[] collate "C", 0
  union all
  select array(
    select distinct $4 || case json_typeof("value"::json)
      when 'object' then "value"::json ->> 'parent' else "value"::json #>> '{}' end
    from dialboard_values
    where registry = any($1) and owner = any(names) and "key" || '' = '${GROUP_KEY}'
  ) collate "C", depth + 1
  from levels where cardinality(names) > 0 and depth < ${MAX_LEVELS}
)`;

function postgresQuery({ layers, withGroups, keys }: SnapshotQuery): CompiledQuery {
  const registries = [...new Set(layers.map(({ registry }) => registry))];
  const names = [...new Set(layers.map(layerName))];
  const text = `${withGroups ? POSTGRES_LEVELS : ""}
    select ${COLUMNS} from dialboard_values
    where registry = any($1)
      and owner = any(${withGroups ? "array(select unnest(names) from levels)" : "$2"})
      and ($3::text[] is null or "key" || '' = any($3))
    ${STATE_ROW}`;
  const parameters = [registries, names, keys ? [GROUP_KEY, ...keys] : null];
  return CompiledQuery.raw(text, withGroups ? [...parameters, GROUP_NAMES.from] : parameters);
}

const SQLITE_GROUPS = `union
  select registry, ? || iif(json_type("value") = 'object', "value" ->> 'parent', "value" ->> '$')
  from wanted cross join dialboard_values using (registry, owner) where "key" = '${GROUP_KEY}'`;

function sqliteQuery({ layers, withGroups, keys }: SnapshotQuery): CompiledQuery {
  const wanted = JSON.stringify(layers.map((layer) => [layer.registry, layerName(layer)]));
  const text = `with recursive wanted (registry, owner) as (
      select "value" ->> 0, "value" ->> 1 from json_each(?) ${withGroups ? SQLITE_GROUPS : ""}
    )
    select ${COLUMNS} from wanted cross join dialboard_values using (registry, owner)
    ${keys ? `where "key" || '' in (select "value" from json_each(?))` : ""}
    ${STATE_ROW}`;
  const parameters = [wanted];
  if (withGroups) parameters.push(GROUP_NAMES.from);
  if (keys) parameters.push(JSON.stringify([GROUP_KEY, ...keys]));
  return CompiledQuery.raw(text, parameters);
}

/** One query, however many layers there are, and however deep their groups. It may return other layers too. */
export async function loadSnapshot(db: Database, query: SnapshotQuery): Promise<LayerSnapshot> {
  const compiled = isPostgres(db) ? postgresQuery(query) : sqliteQuery(query);
  const result = await db.executeQuery<ValueRow>(compiled);
  const rows = new Map(query.layers.map((layer) => [layerId(layer), new Map<string, ValueRow>()]));
  let lastChangeSet = 0;
  for (const row of result.rows) {
    if (row.registry === "") {
      lastChangeSet = row.version;
      continue;
    }
    const id = layerId(row);
    const layer = rows.get(id) ?? new Map<string, ValueRow>();
    rows.set(id, layer.set(row.key, row));
  }
  return { rows, lastChangeSet };
}
