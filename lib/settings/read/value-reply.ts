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
  /** In a list, one entry must not fail the rest. Alone, having no value is no answer. */
  alone?: boolean;
}

export async function valueReply(
  loaded: LoadedEntry,
  { detail, secrets, alone }: ReplyOptions,
): Promise<ValueReply> {
  const reading = await effectiveValue(loaded);
  const { value, source, problem } = reading;
  const hasNoValue = reading.failed && value === null;
  if (hasNoValue && alone) requireUsable(loaded, reading);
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
