import type { ValueReply } from "../../protocol/replies.ts";
import {
  effectiveValue,
  inheritedValue,
  isSecret,
  type LoadedEntry,
  lockOf,
  requireUsable,
  sharedVersion,
  storedIn,
} from "./effective-value.ts";

export interface ReplyOptions {
  detail?: boolean;
  secrets?: boolean | undefined;
  /** Throws if the value is unreadable. Not for lists, where one entry must not fail the rest. */
  throwIfUnreadable?: boolean;
}

export async function valueReply(
  loaded: LoadedEntry,
  { detail, secrets, throwIfUnreadable }: ReplyOptions,
): Promise<ValueReply> {
  const effective = await effectiveValue(loaded);
  const { value, source, problem } = effective;
  const hasNoValue = effective.failed && value === null;
  if (hasNoValue && throwIfUnreadable) requireUsable(loaded, effective);
  const lock = lockOf(loaded);
  const secret = isSecret(loaded);
  return {
    ...(!(secret && (!secrets || hasNoValue)) && { value }),
    source,
    version: storedIn(loaded).version,
    ...(lock !== undefined && { locked: true, ...(lock && { lockReason: lock }) }),
    ...(secret && { secret }),
    ...(problem && { problem }),
    ...(detail && (await detailOf(loaded, secret))),
  };
}

/** For a secret, null stands in for each value. */
async function detailOf(loaded: LoadedEntry, secret: boolean) {
  const inherited = await inheritedValue(loaded);
  const byDefault = inherited.source === "default" ? inherited : await effectiveValue(loaded, []);
  const stored = storedIn(loaded).value;
  return {
    stored: secret && stored !== undefined ? null : stored,
    inherited: { value: secret ? null : inherited.value, source: inherited.source },
    default: secret ? null : byDefault.value,
    sharedVersion: loaded.owner === undefined ? undefined : sharedVersion(loaded),
  };
}
