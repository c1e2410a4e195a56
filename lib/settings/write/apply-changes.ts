import type { Entry } from "../../catalog/compile/compile-entry.ts";
import type { CompiledRegistry } from "../../catalog/compile/compile-registries.ts";
import type { Audience } from "../../catalog/compile/find-entries.ts";
import { issueMessage } from "../../shared/errors/create-message.ts";
import type { ErrorCode } from "../../shared/errors/dialboard-error.ts";
import type { Issue } from "../../shared/errors/issues.ts";
import { issueAt } from "../../shared/errors/issues.ts";
import type { Message } from "../../shared/errors/message.ts";
import { refusal } from "../../shared/errors/refusal.ts";
import type { Change } from "../../shared/protocol/values.ts";
import {
  inheritedValue,
  isLockedAbove,
  isSecret,
  type LoadedEntry,
  lockOf,
  requireUsable,
  sharedVersion,
  storedIn,
} from "../read/effective-value.ts";
import { valueAsRead } from "../read/parse-stored.ts";
import { createPathSetter } from "./set-by-path.ts";

const refuse = (code: ErrorCode, { key }: Entry, message: Message) =>
  refusal(code, [issueAt(key, message)]);

export function checkEditable(entry: Entry): void {
  if (!entry.editable) throw refuse("not_editable", entry, issueMessage("not_editable"));
}

/** Refuses the kinds of change that an entry can't take, whatever their values. */
export function checkAllowed(
  loaded: LoadedEntry,
  registry: CompiledRegistry,
  changes: readonly Change[],
  { audience, ignoreLocks }: { audience: Audience; ignoreLocks?: boolean },
): void {
  const { entry, owner } = loaded;
  if (audience !== "code") checkEditable(entry);
  if (
    changes.some((change) => "locked" in change) &&
    (owner !== undefined || registry.owner === undefined)
  ) {
    throw refuse("malformed", entry, issueMessage("not_lockable"));
  }
  // Errors from trying different paths would reveal the structure of a secret value.
  if (changes.some((change) => "path" in change && change.path?.length) && isSecret(loaded)) {
    throw refuse("malformed", entry, issueMessage("secret_by_path"));
  }
  if (isLockedAbove(loaded) && !ignoreLocks)
    throw refuse("locked", entry, issueMessage("locked", { reason: lockOf(loaded) ?? "" }));
}

export function staleVersions(loaded: LoadedEntry, changes: readonly Change[]): Issue[] {
  const now = { version: storedIn(loaded).version, sharedVersion: sharedVersion(loaded) };
  return (["version", "sharedVersion"] as const).flatMap((name) => {
    const stale = changes.find((change) => (change[name] ?? now[name]) !== now[name]);
    if (!stale) return [];
    const params = { name, current: now[name], sent: stale[name] };
    return [issueAt(loaded.entry.key, issueMessage("stale_version", params))];
  });
}

/**
 * The addressed layer's value and lock after the changes. `touched` is false if the changes affect
 * only the lock.
 */
export async function applyChanges(
  loaded: LoadedEntry,
  changes: readonly Change[],
  reason: string | undefined,
) {
  let { value, lock } = storedIn(loaded);
  if (changes.some((change) => "path" in change && change.path?.length))
    value = await valueAsRead(loaded.entry, storedIn(loaded));
  const setInside = createPathSetter(loaded.entry.key);
  for (const change of changes) {
    if ("locked" in change) {
      lock = change.locked ? (change.reason ?? lock ?? reason ?? "") : undefined;
    } else if ("reset" in change) {
      value = undefined;
    } else if (change.path?.length) {
      const base =
        value === undefined ? requireUsable(loaded, await inheritedValue(loaded)).value : value;
      value = setInside(base, change.path, change.value);
    } else {
      value = change.value;
    }
  }
  return { value, lock, touched: changes.some((change) => !("locked" in change)) };
}
