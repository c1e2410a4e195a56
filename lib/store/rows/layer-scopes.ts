import { sql } from "kysely";
import { isInSection } from "../../shared/protocol/grants.ts";
import type { Database } from "../tables.ts";
import { GROUP_KEY } from "./layer-names.ts";
import { isInSet } from "./owner-rows.ts";

/** The rows that one grant covers, for a query. */
export interface LayerScope {
  registry: string;
  section: string | undefined;
  /** The names of layers. Without them, every layer is covered. */
  layers?: readonly string[];
  /** The owners that are directly in these groups are covered too. */
  membersOf?: readonly string[];
  /** Whether it covers the rows that belong to no entry: groups, moves and erasures. */
  hasStructure: boolean;
}

const NO_ENTRY = ["", GROUP_KEY];

export function isInScopes(db: Database, scopes: readonly LayerScope[]) {
  const conditions = scopes.map(({ registry, section, layers, membersOf, hasStructure }) => {
    const inSection =
      section === undefined
        ? sql`true`
        : sql`(key = ${section} or (key > ${`${section}.`} and key < ${`${section}/`}))`;
    const byKey = hasStructure
      ? sql`(${inSection} or key in (${sql.join(NO_ENTRY)}))`
      : sql`${inSection} and key not in (${sql.join(NO_ENTRY)})`;
    const byLayer = !layers
      ? sql`true`
      : membersOf
        ? isInSet(db, registry, { owners: layers, groups: membersOf })
        : sql`owner in (${sql.join(layers)})`;
    return sql`(registry = ${registry} and ${byKey} and ${byLayer})`;
  });
  return sql<boolean>`(${conditions.length > 0 ? sql.join(conditions, sql` or `) : sql`false`})`;
}

/** `group` is that of the row's owner, if the caller knows it. */
export function matchesScope(
  { registry, section, layers, membersOf, hasStructure }: LayerScope,
  row: { registry: string; owner: string; key: string },
  group?: string,
): boolean {
  return (
    registry === row.registry &&
    (NO_ENTRY.includes(row.key) ? hasStructure : isInSection(row.key, section)) &&
    (!layers ||
      layers.includes(row.owner) ||
      (group !== undefined && (membersOf?.includes(group) ?? false)))
  );
}
