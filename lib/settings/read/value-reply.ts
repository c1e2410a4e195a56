import type { Resolved, ResolvedDetail } from "../../protocol/values.ts";
import {
  isSecret,
  lockOf,
  read,
  readInherited,
  requireUsable,
  sharedVersion,
  storedIn,
  type View,
} from "./effective-value.ts";

/** An entry as HTTP tells it. A secret has no `value`, unless `secrets` grants it. */
export type Reply = Omit<Resolved, "value"> & Partial<Omit<ResolvedDetail, "source" | "version">>;

export interface Wanted {
  detail?: boolean;
  secrets?: boolean | undefined;
  /** In a list, one entry must not fail the rest. Alone, having no value is no answer. */
  alone?: boolean;
}

export async function resolve(view: View, { detail, secrets, alone }: Wanted): Promise<Reply> {
  const reading = await read(view);
  const { value, source, problem } = reading;
  const hasNoValue = reading.failed && value === null;
  if (hasNoValue && alone) requireUsable(view, reading);
  const lock = lockOf(view);
  const secret = isSecret(view);
  return {
    ...(!(secret && (!secrets || hasNoValue)) && { value }),
    source,
    version: storedIn(view).version,
    ...(lock !== undefined && { locked: true, ...(lock && { lockReason: lock }) }),
    ...(secret && { secret }),
    ...(problem && { problem }),
    ...(detail && (await detailOf(view, secret))),
  };
}

/** For a secret, null stands in for each value. */
async function detailOf(view: View, secret: boolean) {
  const inherited = await readInherited(view);
  const byDefault = inherited.source === "default" ? inherited : await read(view, []);
  const stored = storedIn(view).value;
  return {
    stored: secret && stored !== undefined ? null : stored,
    inherited: { value: secret ? null : inherited.value, source: inherited.source },
    default: secret ? null : byDefault.value,
    sharedVersion: view.owner === undefined ? undefined : sharedVersion(view),
  };
}
