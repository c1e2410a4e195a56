import { DialboardError } from "../errors/dialboard-error.ts";
import { type Entry, isSteady } from "../settings/compile-entry.ts";
import type { Registry } from "../settings/compile-registries.ts";
import { listEntries } from "../settings/find-entries.ts";
import type { Project } from "../settings/project.ts";
import { type Outlook, scopesOf, viewIn } from "../settings/read/load-entries.ts";
import { resolve } from "../settings/read/value-reply.ts";
import { storedKeys } from "../settings/renamed-keys.ts";
import { createLayerCache } from "../store/layer-cache.ts";
import { type LayerRows, type Layers, layerId, type ValueRow } from "../store/rows/value-rows.ts";
import { isSealed } from "../store/vault.ts";
import { type Tagged, tag } from "./etag.ts";

export interface Question extends Outlook {
  detail: boolean;
  secrets: boolean | undefined;
}

/** One list of entries, as whoever has no overrides sees it. */
interface Sheet {
  entries: Entry[];
  /** By the key that the entry's rows have. */
  places: Map<string, number>;
  /** A member of the reply's `values` for each entry, or undefined if it must be worked out anew. */
  members: (string | undefined)[];
  /** Members for owners' overrides, many of which are alike, by `overrideId`. */
  overrides: Map<string, string>;
  renamed: string;
  whole?: Tagged;
}

/** What has been worked out from one state of a shared layer, for one kind of question. */
interface Notes {
  registry: Registry;
  sheets: Map<string | undefined, Sheet>;
  singles: Map<Entry, Tagged>;
}

export type Answers = ReturnType<typeof createAnswers>;

const MOST_REGISTRIES = 1000;
const KEPT_OVERRIDES = { most: 10_000, longest: 100 };
const NO_ROWS: LayerRows = new Map();

/**
 * The replies to reads of values. What follows from the shared layer alone is kept as text for as
 * long as that layer is cached, so a read only has to work out an owner's own overrides.
 */
export function createAnswers(project: Project) {
  // Owners are too many to keep: their layers would only age in memory, and make it grow.
  const cache = createLayerCache(project, MOST_REGISTRIES, ({ owner }) => owner === undefined);
  const notebooks = new WeakMap<LayerRows, Notes[]>();

  async function lookUp(question: Question) {
    const { registry, owner } = question;
    const layers = await cache.read(scopesOf(question));
    const rowsOf = (of?: string) => layers.get(layerId({ registry: registry.name, owner: of }));
    const notes = notesOn(rowsOf() ?? new Map(), question);
    return { layers, notes, own: (owner !== undefined && rowsOf(owner)) || NO_ROWS };
  }

  function notesOn(shared: LayerRows, { registry, owner, secrets, detail }: Question): Notes {
    const notebook = notebooks.get(shared) ?? [];
    const kind = (detail ? 4 : 0) + (owner === undefined ? 0 : 2) + (secrets ? 1 : 0);
    if (notebook[kind]?.registry === registry) return notebook[kind];
    notebook[kind] = { registry, sheets: new Map(), singles: new Map() };
    notebooks.set(shared, notebook);
    return notebook[kind];
  }

  /** Notes that need neither a query nor a wait. */
  function notesAtHand(question: Question): Notes | undefined {
    if (question.owner !== undefined) return undefined;
    const shared = cache.peek({ registry: question.registry.name });
    return shared && notesOn(shared, question);
  }

  async function workOut(layers: Layers, question: Question, entry: Entry, alone = false) {
    const { detail, secrets } = question;
    const reply = await resolve(viewIn(project, layers, question, entry), {
      detail,
      secrets,
      alone,
    });
    return { text: JSON.stringify(reply), mayKeep: isSteady(entry) && !reply.problem };
  }

  function newSheet(registry: Registry, section: string | undefined): Sheet {
    const entries = listEntries(registry, "http", section);
    if (section !== undefined && entries.length === 0)
      throw new DialboardError("not_found", `There is no section "${section}" in this registry.`);
    const storedKey = storedKeys(project.feed.state, registry);
    const renamed = entries.flatMap(({ key, renamedFrom }) => renamedFrom.map((old) => [old, key]));
    return {
      entries,
      places: new Map(entries.map(({ key }, index) => [storedKey(key), index])),
      members: entries.map(() => undefined),
      overrides: new Map(),
      renamed:
        renamed.length > 0 ? `,"renamed":${JSON.stringify(Object.fromEntries(renamed))}` : "",
    };
  }

  async function one(question: Question, entry: Entry): Promise<Tagged> {
    const { layers, notes, own } = await lookUp(question);
    const isOwn = own.has(storedKeys(project.feed.state, question.registry)(entry.key));
    const kept = isOwn ? undefined : notes.singles.get(entry);
    if (kept) return kept;
    const { text, mayKeep } = await workOut(layers, question, entry, true);
    const answer = tag(text);
    if (mayKeep && !isOwn) notes.singles.set(entry, answer);
    return answer;
  }

  async function list(question: Question, section: string | undefined): Promise<Tagged> {
    const { layers, notes, own } = await lookUp(question);
    const sheet = notes.sheets.get(section) ?? newSheet(question.registry, section);
    notes.sheets.set(section, sheet);
    if (sheet.whole && own.size === 0) return sheet.whole;

    const members = [...sheet.members];
    const overridden = new Map<number, string | undefined>();
    for (const row of own.values()) {
      const [index, id] = [sheet.places.get(row.key), overrideId(row)];
      if (index === undefined) continue;
      overridden.set(index, id);
      members[index] = id && sheet.overrides.get(id);
    }
    async function fill(entry: Entry, index: number) {
      const { text, mayKeep } = await workOut(layers, question, entry);
      const [member, id] = [`${JSON.stringify(entry.key)}:${text}`, overridden.get(index)];
      members[index] = member;
      if (!mayKeep) return;
      if (!overridden.has(index)) sheet.members[index] = member;
      else if (id && sheet.overrides.size < KEPT_OVERRIDES.most) sheet.overrides.set(id, member);
    }
    const filling: Promise<void>[] = [];
    sheet.entries.forEach((entry, index) => {
      if (members[index] === undefined) filling.push(fill(entry, index));
    });
    if (filling.length > 0) await Promise.all(filling);
    const answer = tag(`{"values":{${members.join(",")}}${sheet.renamed}}`);
    if (overridden.size === 0 && !sheet.members.includes(undefined)) sheet.whole = answer;
    return answer;
  }

  return {
    one: (question: Question, entry: Entry) =>
      notesAtHand(question)?.singles.get(entry) ?? one(question, entry),
    list: (question: Question, section: string | undefined) =>
      notesAtHand(question)?.sheets.get(section)?.whole ?? list(question, section),
  };
}

/** Undefined if the override is not worth keeping: it is long, or a secret, which no two share. */
function overrideId({ key, version, value }: ValueRow): string | undefined {
  if (isSealed(value) || (value?.length ?? 0) > KEPT_OVERRIDES.longest) return undefined;
  return `${key}/${version}/${value ?? ""}`;
}
