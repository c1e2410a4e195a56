import type { ValueIssue } from "../../shared/errors/issues.ts";
import { equalJson, type Json, type Path } from "../../shared/json/json.ts";
import { removePath, samePath, setPath, startsWith } from "../../shared/json/path.ts";
import type { ResolvedDetail } from "../../shared/protocol/replies.ts";
import type { Change } from "../../shared/protocol/values.ts";

/** Text in a control that can't be parsed into a value yet, such as "2," in a number box. */
export interface UnparsedText extends ValueIssue {
  text: string;
  /** Whether this is the name of the key at `path`, rather than its value. */
  inName?: true;
}

/** One entry's edits, which have not been saved. */
export interface Draft {
  /** The version, and the value, that the edits started from. */
  version: number;
  base: Json;
  /** The shared layer's version, if the draft depends on the value that the owner inherits. */
  sharedVersion: number | undefined;
  value: Json;
  /** If true, saving removes the override, and `value` is the inherited value. */
  reset: boolean;
  unparsed: readonly UnparsedText[];
  secret: boolean;
  /** Whether the order of keys counts. It does once the user has written them as JSON. */
  inOrder?: boolean | undefined;
}

export type Edit =
  | { type: "set"; path: Path; value: Json; inOrder?: boolean }
  | { type: "remove"; path: Path }
  /**
   * Replaces an object or list whose children have moved. `move` maps each old key or index to the
   * new one. `renamed` is the old name of a key that the user renamed.
   */
  | { type: "rearrange"; path: Path; value: Json; move: Move; renamed?: string }
  | ({ type: "unparsed" } & UnparsedText);

export type Move = (step: string | number) => string | number | undefined;

export function startDraft(current: ResolvedDetail, reset = false): Draft {
  const { version, value: base, source, inherited } = current;
  const sharedVersion = reset || source !== "owner" ? current.sharedVersion : undefined;
  return {
    version,
    sharedVersion,
    base,
    value: reset ? inherited.value : base,
    reset,
    unparsed: [],
    secret: current.secret ?? false,
  };
}

/** Whether what the draft started from has been changed elsewhere. */
export function isStale({ version, sharedVersion }: Draft, current: ResolvedDetail): boolean {
  return (
    version !== current.version ||
    (sharedVersion ?? current.sharedVersion) !== current.sharedVersion
  );
}

function isSame(a: Json | undefined, b: Json | undefined, inOrder: boolean | undefined): boolean {
  return inOrder ? JSON.stringify(a) === JSON.stringify(b) : equalJson(a, b);
}

/** Whether saving the draft would change nothing, because the same is already stored. */
export function isStored(
  { reset, value, unparsed, secret, inOrder }: Draft,
  { stored }: ResolvedDetail,
): boolean {
  return (
    unparsed.length === 0 &&
    (reset || !secret) &&
    isSame(stored, reset ? undefined : value, inOrder)
  );
}

/** The draft after an edit, or undefined if nothing is left to save. */
export function editDraft(draft: Draft, edit: Edit): Draft | undefined {
  const value = editValue(draft.value, edit);
  let unparsed = remapAfterEdit(draft.unparsed, edit);
  if (edit.type === "unparsed") {
    const { type: _, ...unparsedText } = edit;
    const others = draft.unparsed.filter(
      (t) => !samePath(t.path, unparsedText.path) || t.inName !== unparsedText.inName,
    );
    unparsed = [...others, unparsedText];
  }
  const inOrder = (edit.type === "set" && edit.inOrder) || draft.inOrder;
  // The browser never has a secret's value, so it can't tell whether an edit restores it.
  if (unparsed.length === 0 && !draft.secret && isSame(value, draft.base, inOrder))
    return undefined;
  return { ...draft, value, unparsed, reset: false, inOrder };
}

function editValue(value: Json, edit: Edit): Json {
  if (edit.type === "unparsed") return value;
  return edit.type === "remove"
    ? removePath(value, edit.path)
    : setPath(value, edit.path, edit.value);
}

/** Updates the paths of issues or unparsed texts after an edit, and drops the outdated ones. */
export function remapAfterEdit<Item extends { path: Path; inName?: true }>(
  items: readonly Item[],
  edit: Edit,
): Item[] {
  const depth = edit.path.length;
  return items.flatMap((item) => {
    if (!startsWith(item.path, edit.path)) return [item];
    const step = item.path[depth];
    if (step === undefined) return item.inName && edit.type !== "remove" ? [item] : [];
    if (edit.type !== "rearrange") return [];
    const aboutName = item.path.length === depth + 1 && (item.inName || !("text" in item));
    const moved = step === edit.renamed && aboutName ? undefined : edit.move(step);
    return moved === undefined ? [] : [{ ...item, path: item.path.with(depth, moved) }];
  });
}

export function toChange(key: string, { version, sharedVersion, value, reset }: Draft): Change {
  return { key, version, sharedVersion, ...(reset ? { reset } : { value }) };
}
