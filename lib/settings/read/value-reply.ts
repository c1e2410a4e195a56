import { andThen, type MaybeAsync } from "../../shared/async/maybe-async.ts";
import type { ValueReply } from "../../shared/protocol/replies.ts";
import {
  type EffectiveValue,
  effectiveValue,
  inheritedValue,
  isLockedAbove,
  isSecret,
  type LoadedEntry,
  lockOf,
  requireUsable,
  sharedVersion,
  storedIn,
  valueFrom,
} from "./effective-value.ts";
import { valueAsRead } from "./parse-stored.ts";

export interface ReplyOptions {
  detail?: boolean;
  secrets?: boolean | undefined;
  /** Throws if the value is unreadable. Not for lists, where one entry must not fail the rest. */
  throwIfUnreadable?: boolean;
}

export function valueReply(loaded: LoadedEntry, options: ReplyOptions): MaybeAsync<ValueReply> {
  return andThen(effectiveValue(loaded), (effective) => replyWith(loaded, effective, options));
}

/** Like `valueReply`, for a caller that already has the effective value. */
export function replyWith(
  loaded: LoadedEntry,
  effective: EffectiveValue,
  { detail, secrets, throwIfUnreadable }: ReplyOptions,
): MaybeAsync<ValueReply> {
  const { value, source, group, problem } = effective;
  const hasNoValue = effective.failed && value === null;
  if (hasNoValue && throwIfUnreadable) requireUsable(loaded, effective);
  const lock = lockOf(loaded);
  const secret = isSecret(loaded);
  const showsValue = !secret || (secrets && !hasNoValue);
  // With spreads, this took a tenth of the time of a list that has computed defaults.
  const reply: ValueReply = {
    value: showsValue ? value : undefined,
    source,
    group,
    version: storedIn(loaded).version,
    locked: lock !== undefined || undefined,
    lockReason: lock || undefined,
    secret: secret || undefined,
    problem: problem || undefined,
  };
  return detail ? detailOf(loaded, secret).then((more) => ({ ...reply, ...more })) : reply;
}

/** For a secret, null stands in for each value. */
async function detailOf(loaded: LoadedEntry, secret: boolean) {
  const inherited = await inheritedValue(loaded);
  const byDefault = inherited.source === "default" ? inherited : await valueFrom(loaded, 0);
  const stored = await valueAsRead(loaded.entry, storedIn(loaded));
  return {
    stored: secret && stored !== undefined ? null : stored,
    inherited: {
      value: secret ? null : inherited.value,
      source: inherited.source,
      group: inherited.group,
    },
    ...(isLockedAbove(loaded) && { lockedAbove: true as const }),
    default: secret ? null : byDefault.value,
    sharedVersion: loaded.layers.length === 1 ? undefined : sharedVersion(loaded),
  };
}
