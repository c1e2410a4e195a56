import type { Issue, ReportedIssue, ShownIssue } from "../../shared/errors/issues.ts";
import { equalJson, type Json, own } from "../../shared/json/json.ts";
import { startsWith } from "../../shared/json/path.ts";
import type { ResolvedDetail } from "../../shared/protocol/replies.ts";
import type { Values } from "../../shared/protocol/values.ts";
import { type Draft, type Edit, editDraft, isStored, remapAfterEdit, startDraft } from "./draft.ts";

/** What the editor knows about one entry beyond its saved value. */
interface EntryState {
  draft: Draft | undefined;
  /** Why the last save was refused. */
  issues: readonly ShownIssue[];
  /** Incremented when the value is replaced from outside the form, to remount the form. */
  generation: number;
}

export const UNTOUCHED: EntryState = { draft: undefined, issues: [], generation: 0 };

/** The drafts of one layer. Each row subscribes to its own entry, so typing re-renders one row. */
export class DraftStore {
  readonly #entries = new Map<string, EntryState>();
  /** Keyed by entry key. Listeners under `undefined` are notified about every entry. */
  readonly #listeners = new Map<string | undefined, Set<() => void>>();
  #drafts: ReadonlyMap<string, Draft> = new Map();

  subscribe = (listener: () => void, key?: string): (() => void) => {
    const listeners = this.#listeners.get(key) ?? new Set();
    this.#listeners.set(key, listeners.add(listener));
    return () => listeners.delete(listener);
  };

  drafts = (): ReadonlyMap<string, Draft> => this.#drafts;

  entry(key: string): EntryState {
    return this.#entries.get(key) ?? UNTOUCHED;
  }

  edit(key: string, current: ResolvedDetail, edit: Edit): void {
    const { draft = startDraft(current), issues } = this.entry(key);
    // An edit anywhere inside a group may fix an issue about the whole group, so drop that issue.
    const open = remapAfterEdit(issues, edit).filter((issue) => !startsWith(edit.path, issue.path));
    const next = editDraft(draft, edit);
    this.#update(key, { draft: next, issues: next ? open : [] });
  }

  reset(key: string, current: ResolvedDetail): void {
    this.#restart(key, startDraft(current, true));
  }

  /** Starts over from the current version, with this value as the edit. */
  propose(key: string, current: ResolvedDetail, value: Json): void {
    this.#restart(key, { ...startDraft(current), value });
  }

  /** Moves the draft onto the current version, so that saving overwrites the other change. */
  rebase(key: string, current: ResolvedDetail): void {
    const { draft } = this.entry(key);
    if (!draft) return;
    const { value, unparsed, inOrder } = draft;
    const fresh = startDraft(current, draft.reset);
    this.#update(key, {
      draft: draft.reset ? fresh : { ...fresh, value, unparsed, inOrder },
      issues: [],
    });
  }

  discard(key: string): void {
    this.#restart(key, undefined);
  }

  discardAll(): void {
    for (const key of this.#drafts.keys()) this.discard(key);
    this.refuse([]);
  }

  restore(drafts: Iterable<[string, Draft & { typos?: Draft["unparsed"] }]>): void {
    // A tab may still hold a backup from an earlier release, which called `unparsed` "typos".
    for (const [key, { typos, ...draft }] of drafts)
      this.#restart(key, { ...draft, unparsed: typos ?? draft.unparsed });
  }

  /** Replaces every entry's issues. */
  refuse(all: readonly (Issue | ReportedIssue)[]): void {
    for (const key of new Set([...this.#entries.keys(), ...all.map((issue) => issue.key)])) {
      const issues = all.filter((issue) => issue.key === key);
      if (issues.length > 0 || this.entry(key).issues.length > 0) this.#update(key, { issues });
    }
  }

  /** Drops the drafts that were saved. Edits made while the request was in flight are kept. */
  saved(sent: ReadonlyMap<string, Draft>, values: Values): void {
    for (const [key, draft] of sent) {
      const { base } = draft;
      const current = own(values, key);
      if (!current) continue;
      if (this.#drafts.get(key) === draft) this.#update(key, { draft: undefined });
      else if (this.#drafts.has(key)) this.rebase(key, current);
      // The user undid the edit while it was being saved, so the old value becomes a new draft.
      else if (!equalJson(base, current.value))
        this.#update(key, { draft: { ...startDraft(current), value: base } });
    }
    this.dropStored(values);
    this.refuse([]);
  }

  /** Drops the drafts that became a proposal, unless they were edited meanwhile. */
  proposed(sent: ReadonlyMap<string, Draft>): void {
    for (const [key, draft] of sent) if (this.#drafts.get(key) === draft) this.discard(key);
    this.refuse([]);
  }

  dropStored(values: Values): void {
    for (const [key, draft] of this.#drafts) {
      const current = own(values, key);
      if (current && isStored(draft, current)) this.#update(key, { draft: undefined });
    }
  }

  #restart(key: string, draft: Draft | undefined): void {
    this.#update(key, { draft, issues: [], generation: this.entry(key).generation + 1 });
  }

  #update(key: string, change: Partial<EntryState>): void {
    const state = { ...this.entry(key), ...change };
    this.#entries.set(key, state);
    const drafts = new Map(this.#drafts);
    if (state.draft) drafts.set(key, state.draft);
    else drafts.delete(key);
    this.#drafts = drafts;
    for (const followed of [key, undefined])
      for (const listener of this.#listeners.get(followed) ?? []) listener();
  }
}
