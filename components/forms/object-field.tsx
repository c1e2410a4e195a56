import { getUiOptions, orderProperties } from "@rjsf/utils";
import { Plus, X } from "lucide-react";
import { useRef, useState } from "react";
import { flushSync } from "react-dom";
import { equalJson, type Json, type JsonObject, own } from "@/lib/model/json.ts";
import { titleFromName } from "@/lib/model/words.ts";
import type { Checker } from "@/lib/schema/checker.ts";
import { initialValue } from "@/lib/schema/initial-value.ts";
import type { Schema } from "@/lib/schema/json-schema.ts";
import {
  allowsNothing,
  declaredProperty,
  otherProperties,
  propertySchema,
  type Shape,
  shapeOf,
} from "@/lib/schema/shape.ts";
import { Button, IconButton } from "../ui/button.tsx";
import { AbsentFields } from "./absent-fields.tsx";
import { useForm } from "./form-context.ts";
import { KeyName } from "./key-name.tsx";
import type { GroupProps } from "./list-field.tsx";
import { useShown } from "./use-shown.tsx";

interface ObjectProps extends GroupProps<JsonObject> {
  /** Constants that the union's picker already shows. */
  hidden: ReadonlyMap<string, Json> | undefined;
}

/** A key that the user names. Its row keeps its id, and its place, while the name is typed. */
interface Named {
  id: string;
  key: string;
  isNew?: true;
}

/** The fields that a schema declares, and after them the keys of a map. */
export function ObjectField({ shape, ui, value, path, label, disabled, hidden }: ObjectProps) {
  const { checker, edit, added, Part } = useForm();
  const element = useRef<HTMLFieldSetElement>(null);
  const [known, setNamed] = useState<Named[]>([]);
  const has = (key: string) => Object.hasOwn(value, key);

  const { order = [] } = getUiOptions(ui);
  const listed = listedKeys(shape, checker);
  const declared = orderProperties(listed.keys, order.includes("*") ? order : [...order, "*"]);
  const named = namedRows(known, Object.keys(value), new Set(declared));
  const isNamed = new Set(named.map(({ key }) => key));
  const fields = declared.filter(
    (key) => has(key) && !isNamed.has(key) && !equalJson(hidden?.get(key), value[key]),
  );
  const rows: Named[] = [...fields.map((key) => ({ id: `key:${key}`, key })), ...named];
  const { shown, more } = useShown(
    path,
    rows.map(({ key }) => key),
  );

  const describe = (key: string) => {
    const about = shapeOf(propertySchema(shape, key), undefined, checker);
    const uiTitle = getUiOptions(own(ui, key)).title;
    // A shared definition's title names the type, and would label all its fields alike.
    const ownSchema = own(shape.properties, key);
    const title =
      typeof ownSchema === "object" && !ownSchema.$ref ? about.title : Object(ownSchema).title;
    const name = uiTitle ?? (title && title.length <= 40 ? title : titleFromName(key));
    return { key, name: String(name), about, required: shape.required?.includes(key) ?? false };
  };
  const absent = declared
    .filter((key) => !has(key))
    .map(describe)
    .filter(({ about }) => !allowsNothing(about));
  const takesOthers =
    shape.patternProperties !== undefined ||
    (shape.additionalProperties ?? shape.unevaluatedProperties ?? !shape.properties) !== false;

  function add(key: string, schema: Schema) {
    added.current = [...path, key];
    edit({ type: "set", path: added.current, value: initialValue(schema, checker) });
  }
  function addNamed() {
    let key = "";
    while (has(key)) key += " ";
    setNamed([...named, { id: `new:${Math.random()}`, key, isNew: true }]);
    add(key, schemaOfNew(shape, key));
    edit({ type: "typo", path: [...path, key], inName: true, text: "", message: "Enter a name" });
  }
  function rename({ key: from, isNew }: Named, to: string) {
    const refuse = (message: string) =>
      edit({ type: "typo", path: [...path, from], inName: true, text: to, message });
    if (to === "") return refuse("Enter a name");
    if (to !== from && has(to)) return refuse("This name is already in use");
    // A new row's name may choose among patterns. Until it is filled in, its value follows suit.
    const start = (key: string) => initialValue(schemaOfNew(shape, key), checker);
    const moved = (child: Json) => (isNew && equalJson(child, start(from)) ? start(to) : child);
    const entries = Object.entries(value).map(([key, child]) =>
      key === from ? [to, moved(child)] : [key, child],
    );
    setNamed(named.map((row) => (row.key === from ? { ...row, key: to } : row)));
    edit({
      type: "rearrange",
      path,
      value: Object.fromEntries(entries),
      move: (key) => (key === from ? to : key),
      renamed: from,
    });
  }
  function remove(key: string) {
    flushSync(() => {
      setNamed(named.filter((row) => row.key !== key));
      edit({ type: "remove", path: [...path, key] });
    });
    const buttons = [
      ...(element.current?.querySelectorAll<HTMLElement>(":scope > div > [data-add]") ?? []),
    ];
    (buttons.find((button) => button.dataset.add === key) ?? buttons.at(-1))?.focus({
      preventScroll: true,
    });
  }

  function renderRow(row: Named) {
    const { id, key, isNew } = row;
    const at = [...path, key];
    const { name, required } = isNamed.has(key)
      ? { name: key.trim() || "New entry", required: false }
      : describe(key);
    const remover = <IconButton icon={X} label={`Remove ${name}`} onClick={() => remove(key)} />;
    return (
      <Part
        key={id}
        schema={isNew ? schemaOfNew(shape, key) : propertySchema(shape, key)}
        ui={own(ui, key) ?? (isNamed.has(key) ? ui?.additionalProperties : undefined)}
        value={own(value, key) ?? null}
        path={at}
        label={name}
        heading={
          isNamed.has(key) ? (
            <KeyName
              {...{ isNew, disabled }}
              path={at}
              name={key}
              onRename={(to) => rename(row, to)}
            />
          ) : undefined
        }
        actions={disabled ? undefined : required ? <span className="w-7" /> : remover}
      />
    );
  }

  return (
    <fieldset ref={element} className="@container space-y-1.5">
      <legend className="sr-only">{label}</legend>
      {rows.slice(0, shown).map(renderRow)}
      {more}
      <AbsentFields
        fields={absent}
        disabled={disabled}
        onAdd={(key) => add(key, propertySchema(shape, key))}
      />
      <div className="flex items-center gap-3 empty:hidden">
        {rows.length + absent.length === 0 && !hidden?.size && (
          <span className="py-1 text-muted text-sm">No entries.</span>
        )}
        {takesOthers && !listed.complete && !disabled && (
          <Button small data-add icon={Plus} onClick={addNamed}>
            {declared.length > 0 ? "Add another field" : "Add entry"}
          </Button>
        )}
      </div>
    </fieldset>
  );
}

/** The keys that the schema names, and whether it allows no others by naming them all. */
function listedKeys(shape: Shape, checker: Checker) {
  const names = shapeOf(shape.propertyNames ?? true, undefined, checker).enum;
  const keys = [
    ...Object.keys(shape.properties ?? {}),
    ...(shape.required ?? []),
    ...(names ?? []).map(String),
  ];
  return { keys: [...new Set(keys)], complete: names !== undefined };
}

function namedRows(known: Named[], keys: string[], declared: Set<string>): Named[] {
  const present = new Set(keys);
  const rows = known.filter(({ key }) => present.has(key));
  const [taken, ids] = [new Set(rows.map(({ key }) => key)), new Set(rows.map(({ id }) => id))];
  const others = keys.filter((key) => !declared.has(key) && !taken.has(key));
  return [
    ...rows,
    ...others.map((key) => ({ id: ids.has(`key:${key}`) ? `again:${key}` : `key:${key}`, key })),
  ];
}

/** While a new name matches no pattern yet, its row takes the first pattern's control. */
function schemaOfNew(shape: Shape, key: string): Schema {
  const others = otherProperties(shape);
  const [firstPattern = others] = Object.values(shape.patternProperties ?? {});
  return declaredProperty(shape, key) ?? (typeof others === "object" ? others : firstPattern);
}
