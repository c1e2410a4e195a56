import { useState } from "react";
import { initialValue } from "@/lib/schema/initial-value.ts";
import type { Schema, SchemaObject } from "@/lib/schema/json-schema.ts";
import { declaredProperty, otherProperties, propertySchema } from "@/lib/schema/shape.ts";
import { issueMessage } from "@/lib/shared/errors/create-message.ts";
import { equalJson, type Json, type JsonObject, type Path } from "@/lib/shared/json/json.ts";
import { useForm } from "./form-context.ts";

/** One key of an object. The row's id and position stay the same while the key is renamed. */
export interface KeyRow {
  id: string;
  key: string;
  isNew?: true;
}

export const rowOf = (key: string): KeyRow => ({ id: `key:${key}`, key });

/** The keys of an object that the user names, as opposed to those that its schema declares. */
export function useNamedKeys(
  shape: SchemaObject,
  value: JsonObject,
  path: Path,
  declared: string[],
) {
  const { checker, edit, added } = useForm();
  const [known, setKnown] = useState<KeyRow[]>([]);
  const has = (key: string) => Object.hasOwn(value, key);

  const kept = known.filter(({ key }) => has(key));
  const placed = new Set([...declared, ...kept.map(({ key }) => key)]);
  const ids = new Set(kept.map(({ id }) => id));
  const others = Object.keys(value)
    .filter((key) => !placed.has(key))
    .map(rowOf);
  const rows = [
    ...kept,
    ...others.map((row) => (ids.has(row.id) ? { ...row, id: `${row.id}:again` } : row)),
  ];

  const initialValueOf = (key: string) => initialValue(schemaOfNew(shape, key), checker);
  const refuseName = (key: string, text: string, code: "enter_name" | "name_taken") =>
    edit({ type: "unparsed", path: [...path, key], inName: true, text, ...issueMessage(code) });

  function add() {
    let key = "";
    while (has(key)) key += " ";
    setKnown([...rows, { id: `new:${Math.random()}`, key, isNew: true }]);
    added.current = [...path, key];
    edit({ type: "set", path: added.current, value: initialValueOf(key) });
    refuseName(key, "", "enter_name");
  }

  function rename({ key: from, isNew }: KeyRow, to: string) {
    if (to === "") return refuseName(from, to, "enter_name");
    if (to !== from && has(to)) return refuseName(from, to, "name_taken");
    // The name decides which `patternProperties` schema applies. So a new row whose value is still
    // untouched gets the initial value for its new name.
    const moved = (child: Json) =>
      isNew && equalJson(child, initialValueOf(from)) ? initialValueOf(to) : child;
    const entries = Object.entries(value).map(([key, child]) =>
      key === from ? [to, moved(child)] : [key, child],
    );
    setKnown(rows.map((row) => (row.key === from ? { ...row, key: to } : row)));
    const move = (key: string | number) => (key === from ? to : key);
    edit({ type: "rearrange", path, value: Object.fromEntries(entries), move, renamed: from });
  }

  return {
    rows,
    add,
    rename,
    forget: (key: string) => setKnown(rows.filter((row) => row.key !== key)),
    schemaOf: ({ key, isNew }: KeyRow) => (isNew ? schemaOfNew : propertySchema)(shape, key),
  };
}

/** While a new name matches no pattern yet, its row takes the first pattern's control. */
function schemaOfNew(shape: SchemaObject, key: string): Schema {
  const others = otherProperties(shape);
  const [firstPattern = others] = Object.values(shape.patternProperties ?? {});
  return declaredProperty(shape, key) ?? (typeof others === "object" ? others : firstPattern);
}
