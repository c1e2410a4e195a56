import type { Definitions } from "../../catalog/compile/compile-registries.ts";
import { requestError } from "../../shared/errors/request-errors.ts";
import { settingsError } from "../../shared/errors/settings-errors.ts";
import type { Caller } from "../../shared/protocol/caller.ts";
import {
  ACCOUNTS,
  isLockAction,
  isValueAction,
  PROPOSALS,
  TOKENS,
} from "../../shared/protocol/changes.ts";
import type { HistoryItem, HistoryReply } from "../../shared/protocol/replies.ts";
import { hasRole } from "../../shared/protocol/roles.ts";
import { PREFERENCES } from "../../shared/protocol/values.ts";
import {
  type ChangeSummary,
  type LogFilter,
  type LoggedChange,
  type LogPosition,
  readLog,
  SECRET_MARK,
} from "../../store/rows/change-log.ts";
import { GROUP_KEY, holderOf } from "../../store/rows/layer-names.ts";
import { isoTime } from "../../store/time.ts";
import { scopesOf } from "../groups/reach.ts";
import type { Project } from "../project.ts";
import { storedKeys } from "../renamed-keys.ts";
import { withLabels } from "./change-labels.ts";

export const changeIdOf = ({ changeSet, position }: ChangeSummary) => `${changeSet}.${position}`;

export function parsePosition(id: string): LogPosition {
  const [, changeSet, position] = /^(\d{1,9})\.(\d{1,9})$/.exec(id) ?? [];
  if (position) return [Number(changeSet), Number(position)];
  throw settingsError("not_a_change_id", { id });
}

const hiddenKeys = new WeakMap<Definitions, string[]>();

export function hiddenIn(definitions: Definitions): string[] {
  const hidden =
    hiddenKeys.get(definitions) ??
    [...definitions.registries.values()].flatMap(({ name, entries, broken, renamed }) =>
      [...entries, ...broken, ...renamed]
        .filter(([, each]) => !each.readable)
        .map(([key]) => `${name}/${key}`),
    );
  hiddenKeys.set(definitions, hidden);
  return hidden;
}

/**
 * Narrows a filter to the part of the log that the caller may read. A listener may also know of
 * proposals' steps, and of changes to the layers that they inherit from.
 */
export async function visibleTo(
  project: Project,
  caller: Caller,
  filter: LogFilter,
  isListener = false,
): Promise<LogFilter> {
  const except = [
    ...hiddenIn(project.definitions()),
    ...(hasRole(caller, "admin") ? [] : [ACCOUNTS, TOKENS]),
    ...(isListener ? [] : [PROPOSALS]),
  ];
  const scopes = await scopesOf(project, caller, isListener);
  const asksForOthers =
    (filter.registry ?? PREFERENCES) !== PREFERENCES ||
    filter.owners?.some((owner) => owner !== caller.id);
  if (scopes && !caller.grants && asksForOthers) throw requestError("own_history_only");
  return { ...filter, except, scopes, registries: caller.registries };
}

/** Newest first. */
export async function readHistory(
  project: Project,
  caller: Caller,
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
  const visible = await visibleTo(project, caller, { ...filter, key: stored });
  const rows = await readLog(project.db, visible, "desc", limit + 1);
  const changes = await withLabels(
    project,
    caller,
    rows.slice(0, limit).map((row) => toHistoryItem(definitions, row)),
  );
  return { changes, next: (rows.length > limit && changes.at(-1)?.id) || null };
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
  const parse = (text: string | null) => (text === null ? undefined : JSON.parse(text));
  return {
    ...{
      id: changeIdOf(row),
      changeSet,
      at: isoTime(row.at),
      author: { id: row.authorId, name: row.authorName },
      via,
      reason,
      proposal: row.proposal === null ? undefined : JSON.parse(row.proposal),
    },
    ...{
      registry,
      key: key === GROUP_KEY ? "" : key,
      ...holderOf(row.owner),
      title: entry?.title,
      action,
      version,
    },
    ...(secret ? { secret: true } : { before: parse(oldValue), after: parse(newValue) }),
  };
}
