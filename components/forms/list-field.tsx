import { getUiOptions } from "@rjsf/utils";
import { ArrowDown, ArrowUp, Plus, X } from "lucide-react";
import { type MouseEvent, useRef, useState } from "react";
import { flushSync } from "react-dom";
import { initialValue } from "@/lib/schema/initial-value.ts";
import { itemSchema, shapeOf } from "@/lib/schema/shape.ts";
import type { Json } from "@/lib/shared/json/json.ts";
import { useTranslator } from "../provider/language.tsx";
import { Button, IconButton } from "../ui/button.tsx";
import { ChildField } from "./child-field.tsx";
import { type ThemeFieldProps, useForm } from "./form-context.ts";
import { useShowMore } from "./use-show-more.tsx";

/** A list, a tuple, or a tuple with a list after it. */
export function ListField(field: ThemeFieldProps) {
  const t = useTranslator();
  const { schema: shape, uiSchema: ui, formData, title: label, disabled, onChange } = field;
  const value = Array.isArray(formData) ? formData : [];
  const { path } = field.fieldPathId;
  const { checker, edit, added } = useForm();
  const element = useRef<HTMLFieldSetElement>(null);
  // An item keeps its React key when it moves, so that its state and the focus move with it.
  const [knownIds, setIds] = useState<number[]>([]);
  const firstFree = knownIds.reduce((max, id) => Math.max(max, id + 1), 0);
  const ids = value.map((_, index) => knownIds[index] ?? firstFree + index);
  const indexes = [...value.keys()];
  const { shown, more } = useShowMore(path, indexes);

  const fixed = shape.prefixItems?.length ?? 0;
  const { addable = true, removable = true, orderable = true } = getUiOptions(ui);
  const next = itemSchema(shape, value.length);
  const canAdd =
    addable && !disabled && next !== false && value.length < (shape.maxItems ?? Infinity);

  function rearrange(order: number[]) {
    flushSync(() => {
      setIds(order.map((from) => ids[from] ?? from));
      const move = (step: string | number) =>
        order.includes(Number(step)) ? order.indexOf(Number(step)) : undefined;
      edit({ type: "rearrange", path, value: order.map((from) => value[from] ?? null), move });
    });
  }
  function swap({ currentTarget }: MouseEvent<HTMLElement>, a: number, b: number) {
    if (b < fixed || b >= value.length) return;
    rearrange(indexes.with(a, b).with(b, a));
    currentTarget.focus();
  }
  function remove(index: number) {
    rearrange(indexes.toSpliced(index, 1));
    element.current
      ?.querySelector<HTMLElement>(":scope > div > [data-add]")
      ?.focus({ preventScroll: true });
  }
  function add() {
    const at = [...path, value.length];
    added.current = at;
    onChange(initialValue(next, checker), at);
  }

  function renderItem(item: Json, index: number) {
    const schema = itemSchema(shape, index);
    const inTuple = index < fixed;
    const itemUi = Array.isArray(ui?.items) ? ui.items[index] : ui?.items;
    const title = shapeOf(schema, undefined, checker).title;
    const name = (inTuple && title) || `${title ?? t("field.item")} ${index + 1}`;
    // Only a tuple's last item can be removed. Otherwise the later items would change meaning.
    const canRemove =
      removable && (!inTuple || (index === value.length - 1 && index >= (shape.minItems ?? 0)));
    const actions = !disabled && (
      <>
        {orderable && !inTuple && value.length - fixed > 1 && (
          <>
            <IconButton
              icon={ArrowUp}
              label={t("field.moveUp", { name })}
              aria-disabled={index === fixed}
              onClick={(event) => swap(event, index, index - 1)}
            />
            <IconButton
              icon={ArrowDown}
              label={t("field.moveDown", { name })}
              aria-disabled={index === value.length - 1}
              onClick={(event) => swap(event, index, index + 1)}
            />
          </>
        )}
        {canRemove && (
          <IconButton icon={X} label={t("field.remove", { name })} onClick={() => remove(index)} />
        )}
      </>
    );
    return (
      <ChildField
        key={ids[index]}
        schema={schema}
        actions={actions}
        parent={field}
        step={index}
        uiSchema={typeof itemUi === "object" ? itemUi : undefined}
        formData={item}
        title={name}
        heading={inTuple ? undefined : null}
      />
    );
  }

  return (
    <fieldset ref={element} className="@container space-y-1.5">
      <legend className="sr-only">{label}</legend>
      {value.slice(0, shown).map(renderItem)}
      <div className="flex items-center gap-3 empty:hidden">
        {value.length === 0 && (
          <span className="py-1 text-muted text-sm">{t("field.noItems")}</span>
        )}
        {more}
        {canAdd && (
          <Button small data-add icon={Plus} onClick={add}>
            {t("field.addItem")}
          </Button>
        )}
      </div>
    </fieldset>
  );
}
