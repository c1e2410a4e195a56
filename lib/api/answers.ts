import { DialboardError } from "../model/error.ts";
import { listEntries, type Registry } from "../settings/definitions.ts";
import { type Entry, isSteady } from "../settings/entry.ts";
import { storedKeys } from "../settings/forwarding.ts";
import type { Project } from "../settings/project.ts";
import { resolve } from "../settings/resolve.ts";
import { type Outlook, scopesOf, viewIn } from "../settings/scope.ts";
import { createLayerCache, DEFAULT_LAYERS } from "../store/layer-cache.ts";
import { type LayerRows, type Layers, layerId, loadLayers } from "../store/values.ts";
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

const NO_ROWS: LayerRows = new Map();

/**
 * The replies to reads of values. What follows from the shared layer alone is kept as text for as
 * long as that layer is cached, so a read only has to work out an owner's own overrides.
 */
export function createAnswers(project: Project) {
  const cache = createLayerCache(project.db, project.feed, DEFAULT_LAYERS);
  const notebooks = new WeakMap<LayerRows, Notes[]>();

  async function lookUp(question: Question) {
    const { registry, owner, detail, secrets } = question;
    // An editor asks for detail, and gets what the database holds even if that was changed by hand.
    const layers = detail
      ? await loadLayers(project.db, scopesOf(question))
      : await cache.read(scopesOf(question));
    const rowsOf = (of?: string) => layers.get(layerId({ registry: registry.name, owner: of }));
    const shared = rowsOf() ?? new Map();
    const notebook = notebooks.get(shared) ?? [];
    notebooks.set(shared, notebook);
    const kind = (owner === undefined ? 0 : 2) + (secrets ? 1 : 0);
    const notes: Notes =
      notebook[kind]?.registry === registry
        ? notebook[kind]
        : { registry, sheets: new Map(), singles: new Map() };
    notebook[kind] = notes;
    return { layers, notes, own: (owner !== undefined && rowsOf(owner)) || NO_ROWS };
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
      renamed:
        renamed.length > 0 ? `,"renamed":${JSON.stringify(Object.fromEntries(renamed))}` : "",
    };
  }

  return {
    async one(question: Question, entry: Entry): Promise<Tagged> {
      const { layers, notes, own } = await lookUp(question);
      const isOwn = own.has(storedKeys(project.feed.state, question.registry)(entry.key));
      const kept = isOwn ? undefined : notes.singles.get(entry);
      if (kept) return kept;
      const { text, mayKeep } = await workOut(layers, question, entry, true);
      const answer = tag(text);
      if (mayKeep && !isOwn) notes.singles.set(entry, answer);
      return answer;
    },

    async list(question: Question, section: string | undefined): Promise<Tagged> {
      const { layers, notes, own } = await lookUp(question);
      const sheet = notes.sheets.get(section) ?? newSheet(question.registry, section);
      notes.sheets.set(section, sheet);
      if (sheet.whole && own.size === 0) return sheet.whole;

      const members = [...sheet.members];
      const overridden = new Set([...own.keys()].flatMap((key) => sheet.places.get(key) ?? []));
      for (const index of overridden) members[index] = undefined;
      async function fill(entry: Entry, index: number) {
        const { text, mayKeep } = await workOut(layers, question, entry);
        members[index] = `${JSON.stringify(entry.key)}:${text}`;
        if (mayKeep && !overridden.has(index)) sheet.members[index] = members[index];
      }
      const filling: Promise<void>[] = [];
      sheet.entries.forEach((entry, index) => {
        if (members[index] === undefined) filling.push(fill(entry, index));
      });
      await Promise.all(filling);
      const answer = tag(`{"values":{${members.join(",")}}${sheet.renamed}}`);
      if (overridden.size === 0 && !sheet.members.includes(undefined)) sheet.whole = answer;
      return answer;
    },
  };
}
