import { getUiOptions } from "@rjsf/utils";
import clsx from "clsx";
import { useEffect, useId, useRef, useState } from "react";
import { isJsonObject } from "@/lib/model/json.ts";
import { getPath, samePath, startsWith } from "@/lib/model/path.ts";
import { constantsOf } from "@/lib/schema/initial-value.ts";
import { type Control, chooseControl } from "./choose-control.ts";
import type { PartProps } from "./form-context.ts";
import { useForm } from "./form-context.ts";
import { IssueList } from "./issue-list.tsx";
import { JsonField } from "./json-field.tsx";
import { ListField } from "./list-field.tsx";
import { ObjectField } from "./object-field.tsx";
import { Help, Row } from "./row.tsx";
import { useVariant } from "./use-variant.ts";
import { NoneToggle, VariantPicker } from "./variant-picker.tsx";
import { WidgetField } from "./widget-field.tsx";

const FOCUSABLE = "[data-name], [data-body] :is(input, select, textarea, button):enabled";

/** One value inside an entry, or the whole of it, with the control that suits it. */
export function Part({ schema, ui, value, path, label, heading, actions }: PartProps) {
  const form = useForm();
  const isRoot = path.length === 0;
  const ownId = useId();
  const id = isRoot ? form.ids.control : ownId;
  const options = getUiOptions(ui);
  const { shape, variants, variant, choose } = useVariant(schema, value, path);

  // One kind of value or null: the control stays, and a checkbox beside it chooses "none".
  const none = variants.length === 2 ? variants.find(({ kind }) => kind === "null") : undefined;
  const shown = (none && variant && variants.find((other) => other !== none)) ?? variant;
  const [stayJson, setStayJson] = useState(false);
  const best = chooseControl(shown, value, options.widget, form.checker);
  const hasTypo = form.typos.some((typo) => !typo.inName && samePath(typo.path, path));
  const asJson = (isRoot && form.asJson) || stayJson || (hasTypo && best.name !== "widget");
  const hidesNull = best.name !== "widget" || best.widget === "switch";
  const control: Control = asJson
    ? { name: "json" }
    : none && value === null && hidesNull
      ? { name: "none" }
      : best;
  const isGroup = control.name === "object" || control.name === "list";

  const inside = form.issues.filter((issue) => startsWith(issue.path, path));
  // A group leaves issues to the parts that it shows. It tells of those about a part that is absent.
  const issues = inside.filter(
    ({ path: at }) =>
      !isGroup ||
      getPath(value, at.slice(path.length, path.length + 1)) === undefined ||
      at.length === path.length,
  );
  const [isNew] = useState(
    () => form.added.current !== undefined && startsWith(path, form.added.current),
  );
  const [open, setOpen] = useState(!form.large || isNew || !isGroup);
  const [seenIssues, setSeenIssues] = useState(0);
  if (inside.length !== seenIssues) {
    setSeenIssues(inside.length);
    if (inside.length > seenIssues) setOpen(true);
  }

  const element = useRef<HTMLDivElement>(null);
  useEffect(() => {
    if (!form.added.current || !samePath(form.added.current, path)) return;
    form.added.current = undefined;
    (element.current?.querySelector<HTMLElement>(FOCUSABLE) ?? element.current)?.focus();
  });

  const help =
    options.description ??
    options.help ??
    (isRoot ? undefined : (shape.description ?? shown?.shape.description));
  const describedBy =
    clsx(issues.length > 0 && `${id}-issues`, isRoot && form.ids.help, help && `${id}-about`) ||
    undefined;
  const disabled = form.disabled || Boolean(options.readonly || options.disabled || shape.readOnly);
  const common = { id, label, path, disabled, describedBy, invalid: issues.length > 0 };
  const isUnion = variants.length > 1 && !none;
  const pick: typeof choose = (to) => {
    setStayJson(false);
    setOpen(true);
    choose(to);
  };

  const field = (
    <>
      {control.name === "json" && (
        <JsonField
          {...common}
          value={value}
          onEdit={() => setStayJson(!(isRoot && form.asJson) && !variant)}
        />
      )}
      {control.name === "widget" && shown && (
        <WidgetField
          {...common}
          control={control}
          variant={shown}
          options={options}
          value={value}
        />
      )}
      {control.name === "object" && shown && isJsonObject(value) && (
        <ObjectField
          key={shown.id}
          {...{ label, path, disabled, ui, value }}
          shape={shown.shape}
          hidden={isUnion ? constantsOf(shown, form.checker) : undefined}
        />
      )}
      {control.name === "list" && shown && Array.isArray(value) && (
        <ListField key={shown.id} {...{ label, path, disabled, ui, value }} shape={shown.shape} />
      )}
    </>
  );
  const choosing = !(isRoot && form.asJson);

  return (
    <Row
      ref={element}
      {...{ id, label, heading, actions, value, isRoot }}
      deprecated={shape.deprecated}
      fold={isGroup && !isRoot ? { open, toggle: () => setOpen(!open) } : undefined}
    >
      {isGroup && help && <Help id={`${id}-about`} text={String(help)} />}
      {choosing && isUnion && (
        <VariantPicker {...{ label, variants, variant, disabled }} onChoose={pick} />
      )}
      <div
        className={
          control.name === "widget" ? "flex items-start gap-3" : "space-y-1.5 empty:hidden"
        }
      >
        {control.name === "widget" && field}
        {choosing && none && shown && !(control.name === "widget" && control.widget === "file") && (
          <NoneToggle
            {...{ label, disabled }}
            checked={value === null}
            onChange={(checked) => pick(checked ? none : shown)}
          />
        )}
        {control.name !== "widget" && field}
        {control.name === "none" && variants.length === 1 && (
          <p className="py-1.5 text-muted">Always none</p>
        )}
      </div>
      <IssueList
        id={`${id}-issues`}
        issues={issues}
        below={path}
        standalone={control.name !== "widget" && control.name !== "json"}
      />
      {!isGroup && help && <Help id={`${id}-about`} text={String(help)} />}
    </Row>
  );
}
