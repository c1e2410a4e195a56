// What change sets become in the tables.
import type { Commit, Write } from "./planned-commit.ts";
import { type LogRow, logInserts, SECRET_MARK } from "./rows/change-log.ts";
import { GROUP_KEY } from "./rows/group-rows.ts";
import type { Statement } from "./rows/json-rows.ts";
import { layerName } from "./rows/layer-names.ts";
import {
  type StoredValue,
  type ValueRow,
  type ValueStore,
  valueUpserts,
} from "./rows/value-rows.ts";
import type { Vault } from "./vault.ts";

/** The statements that log and store change sets, with the ids after `lastChangeSet`. */
export function* statementsFor(
  { db, vault }: ValueStore,
  commits: readonly Commit[],
  lastChangeSet: number,
): Generator<Statement> {
  const entries = commits.map(({ author, reason, proposal, writes }) => ({
    author,
    reason,
    proposal,
    rows: logRowsOf(writes),
  }));
  yield* logInserts(db, lastChangeSet + 1, entries);
  yield* valueUpserts(db, valueRowsOf(vault, commits));
}

/** Whether a write may change its owner's row in `dialboard_owners`. */
export function changesOwner({ owner, key, before, after }: Write): boolean {
  if (owner === undefined) return false;
  return key === GROUP_KEY || (before.value === undefined) !== (after.value === undefined);
}

export function actionOf({ key, group, after }: Write) {
  if (key === GROUP_KEY) return group === undefined ? "move" : "group";
  return after.value === undefined ? "reset" : "set";
}

const asText = (value: unknown) => (value === undefined ? null : JSON.stringify(value));

function* valueRowsOf(vault: Vault, commits: readonly Commit[]): Generator<ValueRow> {
  for (const { writes } of commits) for (const write of writes) yield toRow(vault, write);
}

function* logRowsOf(writes: readonly Write[]): Generator<LogRow> {
  for (const write of writes) yield* toLogRows(write);
}

// These run for each value of an import, where object spreads took a quarter of the time.
function toRow(vault: Vault, write: Write): ValueRow {
  const { registry, key, before, after, valueChanged, secret, generation } = write;
  const owner = layerName(write);
  const text = asText(after.value);
  const unchangedSealed = valueChanged ? undefined : before.sealed;
  const value =
    unchangedSealed ??
    (secret && text !== null ? vault.seal({ registry, owner, key }, text) : text);
  return {
    registry,
    owner,
    key,
    value,
    version: after.version,
    lock: after.lock ?? null,
    generation,
  };
}

function toLogRows(write: Write): LogRow[] {
  const { registry, key, before, after, valueChanged, secret } = write;
  const owner = layerName(write);
  const { version } = after;
  const logged = ({ value, sealed }: StoredValue) =>
    value !== undefined && (secret || sealed) ? SECRET_MARK : asText(value);
  const rows: LogRow[] = [];
  if (valueChanged) {
    const action = actionOf(write);
    rows.push({
      registry,
      owner,
      key,
      version,
      action,
      oldValue: logged(before),
      newValue: logged(after),
    });
  }
  if (before.lock !== after.lock) {
    const action = after.lock === undefined ? "unlock" : "lock";
    rows.push({
      registry,
      owner,
      key,
      version,
      action,
      oldValue: asText(before.lock),
      newValue: asText(after.lock),
    });
  }
  return rows;
}
