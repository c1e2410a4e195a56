import { sql } from "kysely";
import type { Layer } from "../../shared/protocol/layers.ts";
import { isInSection } from "../../shared/protocol/values.ts";
import type { LayerColumns } from "../layers.ts";
import type { Database } from "../tables.ts";
import { GROUP_KEY } from "./group-rows.ts";
import { isOneOf, selectRows } from "./json-rows.ts";
import { layerName } from "./layer-names.ts";
import { isInSet } from "./owner-rows.ts";

/** The layer of a group's id, in a period in which one group had that id. */
export interface GroupPeriod {
  group: string;
  /** The period has the change sets after this one, up to and including `upTo`. */
  after: number;
  upTo: number;
}

/** The rows that one grant covers, for a query. */
export interface LayerScope {
  registry: string;
  section: string | undefined;
  /** Without them, every layer is covered. */
  layers?: readonly Layer[];
  /** These are covered too. They are for the ids that more than one group may have had. */
  periods?: readonly GroupPeriod[];
  /** The owners that are directly in these groups are covered too. */
  membersOf?: readonly string[];
  /** Whether it covers the rows that belong to no entry: groups, moves and erasures. */
  hasStructure: boolean;
}

const NO_ENTRY = ["", GROUP_KEY];

function hasKeyOf({ section, hasStructure }: LayerScope) {
  const inSection =
    section === undefined
      ? sql`true`
      : sql`(key = ${section} or (key > ${`${section}.`} and key < ${`${section}/`}))`;
  return hasStructure
    ? sql`(${inSection} or key in (${sql.join(NO_ENTRY)}))`
    : sql`${inSection} and key not in (${sql.join(NO_ENTRY)})`;
}

/** Whether a row of the log is in one of these periods. */
export function isInPeriods(db: Database, periods: readonly GroupPeriod[]) {
  const rows = periods.map(({ group, after, upTo }) => ({
    name: layerName({ group }),
    after,
    upTo,
  }));
  const columns = { name: "text", after: "integer", upTo: "integer" } as const;
  return sql<boolean>`exists (select 1 from (${selectRows(db, columns, JSON.stringify(rows))}) as periods
    where periods.name = owner and "changeSet" > periods."after" and "changeSet" <= periods."upTo")`;
}

function hasLayerOf(db: Database, scope: LayerScope, isLog: boolean) {
  const { registry, layers, periods = [], membersOf } = scope;
  if (!layers) return sql`true`;
  const reused = [...new Set(periods.map(({ group }) => layerName({ group })))];
  const names = [...layers.map(layerName), ...reused];
  const inSet = membersOf
    ? isInSet(db, registry, { owners: names, groups: membersOf })
    : isOneOf(db, "owner", names);
  if (!isLog || periods.length === 0) return inSet;
  return sql`${inSet} and (not (${isOneOf(db, "owner", reused)}) or ${isInPeriods(db, periods)})`;
}

/** Only the log's rows have a change set. Other rows match a period whenever they were made. */
export function isInScopes(db: Database, scopes: readonly LayerScope[], table: "log" | "other") {
  const conditions = scopes.map(
    (scope) =>
      sql`(registry = ${scope.registry} and ${hasKeyOf(scope)} and ${hasLayerOf(db, scope, table === "log")})`,
  );
  return sql<boolean>`(${conditions.length > 0 ? sql.join(conditions, sql` or `) : sql`false`})`;
}

/** `ownersGroup` is the group of the row's owner, if the caller knows it. */
export function matchesScope(
  { registry, section, layers, periods, membersOf, hasStructure }: LayerScope,
  row: LayerColumns & { key: string; changeSet: number },
  ownersGroup?: string,
): boolean {
  if (registry !== row.registry) return false;
  if (NO_ENTRY.includes(row.key) ? !hasStructure : !isInSection(row.key, section)) return false;
  if (!layers || layers.some((layer) => layerName(layer) === row.owner)) return true;
  if (ownersGroup !== undefined) return membersOf?.includes(ownersGroup) ?? false;
  return (periods ?? []).some(
    ({ group, after, upTo }) =>
      layerName({ group }) === row.owner && row.changeSet > after && row.changeSet <= upTo,
  );
}
