// A _member_ is an entry's JSON in a list's `values`.
import type { Entry } from "../catalog/compile/compile-entry.ts";
import {
  type EffectiveValue,
  effectiveValue,
  isCacheable,
  isFixed,
  type LoadedEntry,
} from "../settings/read/effective-value.ts";
import { type ReplyOptions, replyWith } from "../settings/read/value-reply.ts";
import { andThen, type MaybeAsync } from "../shared/async/maybe-async.ts";
import { equalJson } from "../shared/json/json.ts";

/** A reply in detail also has the default, which may be computed. */
export function isReplyCacheable(entry: Entry, effective: EffectiveValue, detail?: boolean) {
  return isCacheable(entry, effective) && (!detail || entry.fixedDefault !== undefined);
}

export function memberOf(loaded: LoadedEntry, effective: EffectiveValue, options: ReplyOptions) {
  return andThen(
    replyWith(loaded, effective, options),
    (reply) => `${JSON.stringify(loaded.entry.key)}:${JSON.stringify(reply)}`,
  );
}

const isSameResult = (a: EffectiveValue, b: EffectiveValue) =>
  a.source === b.source && a.problem === b.problem && equalJson(a.value, b.value);

export type MemberReader = (owner: string | undefined) => MaybeAsync<string>;

/**
 * Reads an entry for callers who don't override it. Each read runs the project's code again, and as
 * little else as it can. It calls `keep` if there is no such code, so that the member never changes.
 */
export function createMemberReader(
  { entry, layers }: LoadedEntry,
  options: ReplyOptions,
  keep: (member: string) => void,
): MemberReader {
  const { schema } = entry;
  let last: { effective: EffectiveValue; member: string; needsOnlySchema: boolean } | undefined;

  function read(owner: string | undefined): MaybeAsync<string> {
    const loaded = { entry, owner, layers };
    return andThen(effectiveValue(loaded), (effective) => {
      if (last && isSameResult(last.effective, effective)) return last.member;
      return andThen(memberOf(loaded, effective, options), (member) => {
        const needsOnlySchema = isFixed(entry, effective) && !entry.migrate;
        if (isReplyCacheable(entry, effective, options.detail)) keep(member);
        else if (!options.detail) last = { effective, member, needsOnlySchema };
        return member;
      });
    });
  }

  return (owner) => {
    if (!last?.needsOnlySchema) return read(owner);
    const { effective, member } = last;
    return andThen(schema.parse(effective.value), ({ issues }) => (issues ? read(owner) : member));
  };
}
