import { getUiOptions, orderProperties } from "@rjsf/utils";
import { Plus, X } from "lucide-react";
import { useRef } from "react";
import { flushSync } from "react-dom";
import type { Checker } from "@/lib/schema/checker.ts";
import { initialValue } from "@/lib/schema/initial-value.ts";
import type { SchemaObject } from "@/lib/schema/json-schema.ts";
import { allowsNothing, propertySchema, shapeOf } from "@/lib/schema/shape.ts";
import { equalJson, isJsonObject, type Json, own } from "@/lib/shared/json/json.ts";
import { titleFromName } from "@/lib/shared/text/format-text.ts";
import { useTranslator } from "../provider/language.tsx";
import { Button, IconButton } from "../ui/button.tsx";
import { AbsentFields } from "./absent-fields.tsx";
import { ChildField } from "./child-field.tsx";
import { type ThemeFieldProps, useForm } from "./form-context.ts";
import { KeyName } from "./key-name.tsx";
import { type KeyRow, rowOf, useNamedKeys } from "./use-named-keys.ts";
import { useShowMore } from "./use-show-more.tsx";

type FieldUi = ThemeFieldProps["uiSchema"];

/** The constants that a union's picker already shows. */
type PickerConstants = ReadonlyMap<string, Json> | undefined;

/** The fields that a schema declares, and after them the keys of a map. */
export function ObjectField(field: ThemeFieldProps) {
  const t = useTranslator();
  const hidden: PickerConstants = field.shownByPicker;
  const { schema: shape, uiSchema: ui, formData, title: label, disabled = false, onChange } = field;
  const value = isJsonObject(formData) ? formData : {};
  const { path } = field.fieldPathId;
  const { checker, edit, added } = useForm();
  const element = useRef<HTMLFieldSetElement>(null);
  const { declared, allowsExtraKeys } = keysOf(shape, ui, checker);
  const named = useNamedKeys(shape, value, path, declared);
  const namedKeys = new Set(named.rows.map(({ key }) => key));
  const isRequired = (key: string) => shape.required?.includes(key) ?? false;

  const present = declared.filter(
    (key) =>
      Object.hasOwn(value, key) && !namedKeys.has(key) && !equalJson(hidden?.get(key), value[key]),
  );
  const rows = [...present.map(rowOf), ...named.rows];
  const { shown, more } = useShowMore(
    path,
    rows.map(({ key }) => key),
  );
  const absent = declared
    .filter((key) => !Object.hasOwn(value, key))
    .map((key) => ({
      key,
      name: fieldName(shape, ui, key, checker),
      shape: shapeOf(propertySchema(shape, key), undefined, checker),
      required: isRequired(key),
    }))
    .filter((each) => !allowsNothing(each.shape));

  function add(key: string) {
    added.current = [...path, key];
    onChange(initialValue(propertySchema(shape, key), checker), [...path, key]);
  }
  function remove(key: string) {
    flushSync(() => {
      named.forget(key);
      edit({ type: "remove", path: [...path, key] });
    });
    const buttons = [
      ...(element.current?.querySelectorAll<HTMLElement>(":scope > div > [data-add]") ?? []),
    ];
    (buttons.find((button) => button.dataset.add === key) ?? buttons.at(-1))?.focus({
      preventScroll: true,
    });
  }

  function renderRow(row: KeyRow) {
    const { id, key, isNew } = row;
    const at = [...path, key];
    const isNamed = namedKeys.has(key);
    const name = isNamed ? key.trim() || t("field.newEntry") : fieldName(shape, ui, key, checker);
    const heading = isNamed && (
      <KeyName
        isNew={isNew}
        disabled={disabled}
        path={at}
        name={key}
        onRename={(to) => named.rename(row, to)}
      />
    );
    const remover = (
      <IconButton icon={X} label={t("field.remove", { name })} onClick={() => remove(key)} />
    );
    return (
      <ChildField
        key={id}
        parent={field}
        step={key}
        schema={named.schemaOf(row)}
        uiSchema={own(ui, key) ?? (isNamed ? ui?.additionalProperties : undefined)}
        formData={own(value, key) ?? null}
        title={name}
        heading={heading || undefined}
        actions={!disabled && (isRequired(key) && !isNamed ? <span className="w-7" /> : remover)}
      />
    );
  }

  return (
    <fieldset ref={element} className="@container space-y-1.5">
      <legend className="sr-only">{label}</legend>
      {rows.slice(0, shown).map(renderRow)}
      {more}
      <AbsentFields fields={absent} disabled={disabled} onAdd={add} />
      <div className="flex items-center gap-3 empty:hidden">
        {rows.length + absent.length === 0 && !hidden?.size && (
          <span className="py-1 text-muted text-sm">{t("field.noEntries")}</span>
        )}
        {allowsExtraKeys && !disabled && (
          <Button small data-add icon={Plus} onClick={named.add}>
            {t(declared.length > 0 ? "field.addAnother" : "field.addEntry")}
          </Button>
        )}
      </div>
    </fieldset>
  );
}

/** The keys that the schema declares, in order, and whether the form offers to add others. */
function keysOf(shape: SchemaObject, ui: FieldUi, checker: Checker) {
  const { properties, patternProperties, required = [], propertyNames = true } = shape;
  const names = shapeOf(propertyNames, undefined, checker).enum?.map(String);
  const keys = [...new Set([...Object.keys(properties ?? {}), ...required, ...(names ?? [])])];
  const { order = [] } = getUiOptions(ui);
  // Most schemas allow unknown keys by default. Offer to add keys only if the schema allows them
  // explicitly, or declares no properties.
  const others = shape.additionalProperties ?? shape.unevaluatedProperties ?? !properties;
  return {
    declared: orderProperties(keys, order.includes("*") ? order : [...order, "*"]),
    allowsExtraKeys: !names && (patternProperties !== undefined || others !== false),
  };
}

function fieldName(shape: SchemaObject, ui: FieldUi, key: string, checker: Checker): string {
  const schema = own(shape.properties, key) ?? true;
  // Ignores the title behind a `$ref`: it names a type, so all fields of that type would get the
  // same label.
  const { title = "" } =
    typeof schema === "object" && schema.$ref ? schema : shapeOf(schema, undefined, checker);
  // Some schemas put a sentence where the title goes.
  const isName = title !== "" && title.length <= 40 && !/^\p{Ll}|\.$/u.test(title);
  return getUiOptions(own(ui, key)).title ?? (isName ? title : titleFromName(key));
}
