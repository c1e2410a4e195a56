import type { Entry } from "../catalog/compile/compile-entry.ts";
import { type Audience, listEntries } from "../catalog/compile/find-entries.ts";
import type { LayerTarget } from "../catalog/compile/parse-layer.ts";
import type { Project } from "../settings/project.ts";
import { effectiveValue, type LoadedEntry } from "../settings/read/effective-value.ts";
import { entryFromRows } from "../settings/read/load-entries.ts";
import { keysToRead } from "../settings/renamed-keys.ts";
import { allOf, andThen, type MaybeAsync } from "../shared/async/maybe-async.ts";
import { settingsError } from "../shared/errors/settings-errors.ts";
import type { RegistryLayer } from "../shared/protocol/layers.ts";
import { layerId } from "../store/layers.ts";
import type { RowsByLayer, ValueRow } from "../store/rows/value-rows.ts";
import { type Tagged, tag } from "./etag.ts";
import {
  createMemberReader,
  isReplyCacheable,
  type MemberReader,
  memberOf,
} from "./inherited-member.ts";
import { createJoiner } from "./joiner.ts";
import { createOverrideCache } from "./override-cache.ts";

export interface ValuesQuery extends LayerTarget {
  layer: RegistryLayer;
  audience: Audience;
  detail: boolean;
  secrets: boolean | undefined;
}

export type ListCache = ReturnType<typeof createListCache>;

/** In place of a member that has yet to be read. */
const UNREAD: string = "";

/** A group's own page is read too seldom to be worth caching. */
const cachesOverrides = ({ group }: ValuesQuery) => group === undefined;

/**
 * Builds the replies for one list of entries, for one state of the shared layer and one combination
 * of query options. A _member_ is an entry's JSON in the reply's `values`.
 */
export function createListCache(
  project: Project,
  { registry, audience }: ValuesQuery,
  section?: string,
) {
  const entries = listEntries(registry, audience, section);
  if (section !== undefined && entries.length === 0)
    throw settingsError("no_such_section", { section });
  const keysOf = keysToRead(project.feed.state, registry);
  const indexes = new Map(
    entries.flatMap(({ key }, index) => keysOf(key).map((each) => [each, index])),
  );
  const oldKeys = entries.flatMap(({ key, renamedFrom }) => renamedFrom.map((old) => [old, key]));
  const renamed =
    oldKeys.length > 0 ? `,"renamed":${JSON.stringify(Object.fromEntries(oldKeys))}` : "";

  // These three are as a caller with no overrides sees the list.
  const constant = entries.map(() => UNREAD);
  const readers: (MemberReader | undefined)[] = entries.map(() => undefined);
  let lastReply: { members: string[]; tagged: Tagged } | undefined;
  const overrides = createOverrideCache();
  let join: ReturnType<typeof createJoiner> | undefined;

  function createReader(loaded: LoadedEntry, query: ValuesQuery, index: number): MemberReader {
    const { detail, secrets } = query;
    return createMemberReader(loaded, { detail, secrets }, (member) => {
      constant[index] = member;
    });
  }

  function readOverridden(loaded: LoadedEntry, query: ValuesQuery, inner: ValueRow[]) {
    return andThen(effectiveValue(loaded), (effective) =>
      andThen(memberOf(loaded, effective, query), (member) => {
        if (cachesOverrides(query) && isReplyCacheable(loaded.entry, effective, query.detail))
          overrides.set(inner, query.owner, member);
        return member;
      }),
    );
  }

  function finish(members: string[], hasOverrides: boolean): Tagged {
    if (!hasOverrides && lastReply?.members.every((member, index) => member === members[index]))
      return lastReply.tagged;
    join ??= createJoiner(members);
    const tagged = tag(`{"values":{${join(members)}}${renamed}}`);
    if (!hasOverrides) lastReply = { members, tagged };
    return tagged;
  }

  /** By an entry's index, its rows in the layers after the shared one, from the outermost in. */
  function overridesIn(rows: RowsByLayer, chain: RegistryLayer[]): Map<number, ValueRow[]> {
    const found = new Map<number, ValueRow[]>();
    for (const layer of chain.slice(1)) {
      for (const row of rows.get(layerId(layer))?.values() ?? []) {
        const index = indexes.get(row.key);
        if (index === undefined) continue;
        const outer = found.get(index);
        if (outer) outer.push(row);
        else found.set(index, [row]);
      }
    }
    return found;
  }

  let constantReply: Tagged | undefined;
  return {
    /** The reply for a caller with no overrides, if it can never change. */
    constantReply: () => constantReply,

    reply(rows: RowsByLayer, chain: RegistryLayer[], query: ValuesQuery): MaybeAsync<Tagged> {
      const overridden = overridesIn(rows, chain);
      if (constantReply && overridden.size === 0) return constantReply;
      const members = [...constant];
      for (const [index, inner] of overridden)
        members[index] = (cachesOverrides(query) && overrides.get(inner, query.owner)) || UNREAD;

      const load = (entry: Entry) => entryFromRows(project, rows, query, entry, chain);
      function readMember(entry: Entry, index: number): MaybeAsync<string> {
        const inner = overridden.get(index);
        if (inner) return readOverridden(load(entry), query, inner);
        readers[index] ??= createReader(load(entry), query, index);
        return readers[index](query.owner);
      }
      const pending: Promise<unknown>[] = [];
      entries.forEach((entry, index) => {
        if (members[index] !== UNREAD) return;
        const member = readMember(entry, index);
        if (typeof member === "string") members[index] = member;
        else pending.push(member.then((text) => members.splice(index, 1, text)));
      });
      return andThen(allOf(pending), () => {
        const tagged = finish(members, overridden.size > 0);
        if (overridden.size === 0 && !constant.includes(UNREAD)) constantReply = tagged;
        return tagged;
      });
    },
  };
}
