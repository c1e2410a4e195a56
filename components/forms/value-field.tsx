import { getUiOptions } from "@rjsf/utils";
import clsx from "clsx";
import { useId } from "react";
import { isJsonObject } from "@/lib/json/json.ts";
import { getPath, startsWith } from "@/lib/json/path.ts";
import { constantsOf } from "@/lib/schema/initial-value.ts";
import type { Variant } from "@/lib/schema/variants.ts";
import { chooseControl } from "./choose-control.ts";
import { FieldRow, Help } from "./field-row.tsx";
import { useForm, type ValueFieldProps } from "./form-context.ts";
import { IssueList } from "./issue-list.tsx";
import { JsonField } from "./json-field.tsx";
import { ListField } from "./list-field.tsx";
import { ObjectField } from "./object-field.tsx";
import { useCollapse } from "./use-collapse.ts";
import { useStableControl } from "./use-stable-control.ts";
import { useVariant } from "./use-variant.ts";
import { NoneToggle, VariantPicker } from "./variant-picker.tsx";
import { WidgetField } from "./widget-field.tsx";

/** One value inside an entry, or the whole of it, with the control that suits it. */
export function ValueField({
  schema,
  ui,
  value,
  path,
  label,
  heading,
  actions,
  locked,
}: ValueFieldProps) {
  const form = useForm();
  const ownId = useId();
  const isRoot = path.length === 0;
  const id = isRoot ? form.ids.control : ownId;
  const options = getUiOptions(ui);
  const { shape, variants, variant, none, choose } = useVariant(schema, value, path);

  const wholeAsJson = isRoot && form.asJson;
  const isUnion = variants.length > 1 && !none;
  const best = chooseControl(variant, value, options.widget, form.checker);
  const { control, pin, unpin, resetKey } = useStableControl(best, path, wholeAsJson);
  const isGroup = control.name === "object" || control.name === "list";

  const inside = form.issues.filter((issue) => startsWith(issue.path, path));
  // Child fields show their own issues. A group shows its own, and those of missing children.
  const issues = inside.filter((issue) => {
    const child = issue.path.slice(path.length, path.length + 1);
    return !isGroup || child.length === 0 || getPath(value, child) === undefined;
  });
  // Server issues, which have a `key`, count twice, so that the group also expands when one only
  // replaces a client-side hint.
  const serverIssues = inside.filter((issue) => "key" in issue);
  const { element, open, setOpen } = useCollapse(
    path,
    isGroup,
    inside.length + serverIssues.length,
  );

  const described = isRoot ? undefined : (shape.description ?? variant?.shape.description);
  const helpText = options.description ?? options.help ?? described;
  const help = helpText && <Help id={`${id}-about`} text={String(helpText)} />;
  const describedBy = clsx(
    issues.length > 0 && `${id}-issues`,
    isRoot && form.ids.help,
    help && `${id}-about`,
  );
  const disabled =
    form.disabled || Boolean(locked || options.readonly || options.disabled || shape.readOnly);
  const leaf = {
    id,
    label,
    path,
    value,
    disabled,
    describedBy: describedBy || undefined,
    invalid: issues.length > 0,
  };
  const group = { label, path, disabled, ui };

  function pick(to: Variant) {
    unpin();
    setOpen(true);
    choose(to);
  }
  const isShownByPicker = isUnion && variant?.kind === "choice" && variant.choices.length === 1;
  const picker = isUnion && !wholeAsJson && (
    <VariantPicker {...{ label, variants, variant, disabled }} onChoose={pick} />
  );
  // The file widget has its own Remove button.
  const noneToggle = none && variant && !wholeAsJson && variant.shape["x-control"] !== "file" && (
    <NoneToggle
      {...{ label, disabled }}
      checked={value === null}
      onChange={(on) => pick(on ? none : variant)}
    />
  );

  return (
    <FieldRow
      ref={element}
      {...{ id, label, heading, actions, value, isRoot }}
      deprecated={shape.deprecated}
      collapse={isGroup && !isRoot ? { open, toggle: () => setOpen(!open) } : undefined}
    >
      {isGroup && help}
      <div
        className={
          control.name === "widget"
            ? "flex items-start gap-x-2 gap-y-1.5 @max-md:flex-wrap"
            : "space-y-1.5"
        }
      >
        {picker}
        {control.name === "widget" && variant && !isShownByPicker && (
          <WidgetField {...leaf} {...{ control, variant, options }} onEdit={pin} />
        )}
        {noneToggle}
        {control.name === "json" && <JsonField {...leaf} onEdit={pin} />}
        {control.name === "object" && variant && isJsonObject(value) && (
          <ObjectField
            key={resetKey}
            {...group}
            value={value}
            shape={variant.shape}
            hidden={isUnion ? constantsOf(variant, form.checker) : undefined}
          />
        )}
        {control.name === "list" && variant && Array.isArray(value) && (
          <ListField key={resetKey} {...group} value={value} shape={variant.shape} />
        )}
        {control.name === "none" && variants.length === 1 && (
          <p className="py-1.5 text-muted">Always none</p>
        )}
      </div>
      <IssueList
        id={`${id}-issues`}
        issues={issues}
        below={path}
        standalone={isGroup || control.name === "none" || isShownByPicker}
      />
      {!isGroup && help}
    </FieldRow>
  );
}
