import type { Access } from "../../access/access.ts";
import type { Definitions } from "../../catalog/compile/compile-registries.ts";
import { timelineOf } from "../../groups/group-store.ts";
import { pathTo } from "../../groups/group-tree.ts";
import { requestError } from "../../shared/errors/request-errors.ts";
import { settingsError } from "../../shared/errors/settings-errors.ts";
import { isLockAction, isValueAction } from "../../shared/protocol/changes.ts";
import type { HistoryItem, HistoryReply } from "../../shared/protocol/replies.ts";
import { PREFERENCES } from "../../shared/protocol/values.ts";
import { layerOfRow } from "../../store/layers.ts";
import type { LogPosition } from "../../store/log-position.ts";
import {
  type ChangeSummary,
  type LogFilter,
  type LoggedChange,
  readLogPage,
  SECRET_MARK,
} from "../../store/rows/change-log.ts";
import {
  isAboutGroups,
  parseStoredText,
  shownGroupValue,
  shownKey,
} from "../../store/rows/group-rows.ts";
import type { GroupPeriod } from "../../store/rows/layer-scopes.ts";
import { isoTime } from "../../store/time.ts";
import type { Project } from "../project.ts";
import { storedKeys } from "../renamed-keys.ts";
import { withLabels } from "./change-labels.ts";

export const changeIdOf = ({ changeSet, position }: ChangeSummary) => `${changeSet}.${position}`;

export function parsePosition(id: string): LogPosition {
  const [, changeSet, position] = /^(\d{1,9})\.(\d{1,9})$/.exec(id) ?? [];
  if (position) return [Number(changeSet), Number(position)];
  throw settingsError("not_a_change_id", { id });
}

/** The periods that a group's id stands for in a filter: those of the group that has it now, if the caller sees that. */
export async function periodsMeantBy(
  project: Project,
  access: Access,
  { registry, layer }: Pick<LogFilter, "registry" | "layer">,
): Promise<GroupPeriod[] | undefined> {
  const id = layer?.group;
  if (registry === undefined || id === undefined) return undefined;
  const timeline = await timelineOf(project, registry);
  if (!timeline.hasRemovals(id) || !timeline.tree.has(id)) return undefined;
  return access.maySeeGroup(registry, pathTo(timeline.tree, id))
    ? timeline.ownPeriodsOf(id)
    : undefined;
}

/** Narrows a filter to the part of the history that the caller may read. */
export async function readableIn(project: Project, access: Access, filter: LogFilter) {
  const { registry = PREFERENCES, layer } = filter;
  const asksForOthers = registry !== PREFERENCES || (layer && layer.owner !== access.caller.id);
  if (asksForOthers && !access.isStaff) throw requestError("own_history_only");
  const periods = await periodsMeantBy(project, access, filter);
  return { ...filter, periods, ...(await access.history()) };
}

/** Newest first. */
export async function readHistory(
  project: Project,
  access: Access,
  filter: LogFilter,
  limit: number,
): Promise<HistoryReply> {
  const definitions = project.definitions();
  const { registry = "", key } = filter;
  const declared = definitions.registries.get(registry);
  const stored =
    declared && key !== undefined
      ? storedKeys(project.feed.state, declared)(declared.renamed.get(key)?.key ?? key)
      : key;
  const readable = await readableIn(project, access, { ...filter, key: stored });
  const { rows, hasMore } = await readLogPage(project.db, readable, "desc", limit);
  const items = rows.map((row) => toHistoryItem(definitions, row));
  const changes = await withLabels(project, access, items, (item) => item.changeSet);
  return { changes, next: (hasMore && changes.at(-1)?.id) || null };
}

export function toHistoryItem(definitions: Definitions, row: LoggedChange): HistoryItem {
  const { registry, key, action, changeSet, version, via, reason, oldValue, newValue } = row;
  const declared = definitions.registries.get(registry);
  const entry = declared?.entries.get(key);
  // While a definition fails to load, its entry might be secret, so its values are hidden.
  const mayBeSecret =
    !entry &&
    (declared?.broken.has(key) ||
      [...definitions.catalog.files.values()].some((file) => file.problem));
  const isValue = isValueAction(action) && !isLockAction(action);
  const secret =
    isValue &&
    (entry?.secret || mayBeSecret || oldValue === SECRET_MARK || newValue === SECRET_MARK);
  const shown = (text: string | null) =>
    isAboutGroups(row) ? shownGroupValue(parseStoredText(text)) : parseStoredText(text);
  return {
    id: changeIdOf(row),
    changeSet,
    at: isoTime(row.at),
    author: { id: row.authorId, name: row.authorName },
    via,
    reason,
    proposal: row.proposal === null ? undefined : JSON.parse(row.proposal),
    ...layerOfRow(row),
    key: shownKey(key),
    title: entry?.title,
    action,
    version,
    ...(secret ? { secret: true } : { before: shown(oldValue), after: shown(newValue) }),
  };
}
