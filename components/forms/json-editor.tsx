import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { json } from "@codemirror/lang-json";
import { bracketMatching, HighlightStyle, syntaxHighlighting } from "@codemirror/language";
import { Compartment, EditorState, Transaction } from "@codemirror/state";
import { EditorView, keymap } from "@codemirror/view";
import { tags } from "@lezer/highlight";
import { ariaDescribedByIds } from "@rjsf/utils";
import clsx from "clsx";
import { useLayoutEffect, useRef } from "react";
import { useLatest } from "../ui/use-latest.ts";
import type { ControlProps } from "./widget-field.tsx";

interface JsonEditorProps extends Omit<ControlProps, "path" | "value" | "onEdit"> {
  text: string;
  onChange(text: string): void;
}

const pageNonce = () => document.querySelector<HTMLElement>("[nonce]")?.nonce ?? "";

const attributes = new Compartment();

const EXTENSIONS = [
  json(),
  history(),
  bracketMatching(),
  keymap.of([...defaultKeymap, ...historyKeymap]),
  EditorView.lineWrapping,
  syntaxHighlighting(
    HighlightStyle.define([
      { tag: tags.propertyName, color: "var(--dialboard-json-key)" },
      { tag: tags.string, color: "var(--dialboard-json-text)" },
      { tag: [tags.number, tags.bool, tags.null], color: "var(--dialboard-json-constant)" },
    ]),
  ),
  EditorView.theme({
    "&": { maxHeight: "35em" },
    "&.cm-focused": { outline: "none" },
    ".cm-scroller": { fontFamily: "inherit", lineHeight: "1.6" },
    ".cm-content": { padding: "5.5px 4px", caretColor: "currentColor !important" },
  }),
  attributes.of([]),
];

export default function JsonEditor({
  text,
  onChange,
  id,
  label,
  disabled,
  issues,
}: JsonEditorProps) {
  const invalid = issues.length > 0;
  const parent = useRef<HTMLDivElement>(null);
  const editor = useRef<EditorView>(undefined);
  const report = useLatest(onChange);

  useLayoutEffect(() => {
    const listener = EditorView.updateListener.of(({ docChanged, transactions, state }) => {
      const isFromProps = transactions.some((each) => each.annotation(Transaction.remote));
      if (docChanged && !isFromProps) report(state.doc.toString());
    });
    editor.current = new EditorView({
      parent: parent.current ?? undefined,
      // The editor adds a style element, for which a strict policy needs the page's nonce.
      extensions: [EXTENSIONS, listener, EditorView.cspNonce.of(pageNonce())],
    });
    // If the field was added before this editor loaded, its row has the focus. Move it here.
    if (document.activeElement === parent.current?.closest("[tabindex]")) editor.current.focus();
    return () => editor.current?.destroy();
  }, [report]);

  useLayoutEffect(() => {
    const doc = editor.current?.state.doc;
    if (!doc || doc.toString() === text) return;
    editor.current?.dispatch({
      changes: { from: 0, to: doc.length, insert: text },
      annotations: [Transaction.remote.of(true), Transaction.addToHistory.of(false)],
    });
  }, [text]);

  useLayoutEffect(() => {
    const aria = {
      "aria-label": label,
      "aria-invalid": String(invalid),
      "aria-describedby": ariaDescribedByIds(id),
    };
    editor.current?.dispatch({
      effects: attributes.reconfigure([
        EditorView.contentAttributes.of({ id, tabindex: "0", ...aria }),
        EditorState.readOnly.of(disabled),
      ]),
    });
  }, [id, label, disabled, invalid]);

  return (
    <div
      ref={parent}
      dir="ltr"
      className={clsx(
        "control -outline-offset-1 overflow-hidden p-0 font-mono text-xs focus-within:outline-2",
        invalid ? "border-danger outline-danger" : "outline-accent",
        disabled && "border-line bg-side",
      )}
    />
  );
}
