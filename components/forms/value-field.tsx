import { errorId, getUiOptions, helpId } from "@rjsf/utils";
import { useContext, useId } from "react";
import { constantsOf } from "@/lib/schema/initial-value.ts";
import type { Variant } from "@/lib/schema/variants.ts";
import { type Json, own, type Path } from "@/lib/shared/json/json.ts";
import { getPath, startsWith } from "@/lib/shared/json/path.ts";
import { useTranslator } from "../provider/language.tsx";
import type { RowParts } from "./child-field.tsx";
import { chooseControl } from "./choose-control.ts";
import { FieldRow, Help } from "./field-row.tsx";
import { HostContext, type ThemeFieldProps, useForm } from "./form-context.ts";
import { IssueList } from "./issue-list.tsx";
import { JsonField } from "./json-field.tsx";
import { keepPastedLines } from "./keep-pasted-lines.ts";
import { asObject } from "./rjsf-schema.ts";
import { useCollapse } from "./use-collapse.ts";
import { FREE_TEXT_WIDGETS, useStableControl } from "./use-stable-control.ts";
import { useVariant } from "./use-variant.ts";
import { NoneToggle, VariantPicker } from "./variant-picker.tsx";
import { WidgetField } from "./widget-field.tsx";

/** The field that rjsf renders for every schema. At the root, it connects the form to the draft. */
export function SchemaField(props: ThemeFieldProps) {
  const { entry, checker, value, edit, disabled, secret } = useForm();
  if (props.fieldPathId.path.length > 0) return <ValueField {...props} />;
  return (
    <div data-form spellCheck={secret ? false : undefined} className="max-w-167">
      <ValueField
        {...props}
        // With its references, which the fields follow as deep as the value goes.
        schema={asObject(checker.root)}
        formData={value}
        title={entry.title}
        disabled={disabled}
        onChange={(next = null, path) => edit({ type: "set", path, value: next })}
      />
    </div>
  );
}

/** The issues that a field shows itself, and the weight of all inside it. A group expands when that grows. */
function issuesAt(
  all: ReturnType<typeof useForm>["issues"],
  path: Path,
  value: Json,
  isGroup: boolean,
) {
  const inside = all.filter((issue) => startsWith(issue.path, path));
  // Child fields show their own issues. A group shows its own, and those of missing children.
  const issues = inside.filter((issue) => {
    const child = issue.path.slice(path.length, path.length + 1);
    return !isGroup || child.length === 0 || getPath(value, child) === undefined;
  });
  // Server issues, which have a `key`, count twice, so that the group also expands when one only
  // replaces a client-side hint.
  const serverIssues = inside.filter((issue) => "key" in issue);
  return { issues, weight: inside.length + serverIssues.length };
}

/** One value inside an entry, or the whole of it, with the control that suits it. */
function ValueField({ heading, actions, ...field }: ThemeFieldProps & RowParts) {
  const t = useTranslator();
  const { schema, uiSchema, title: label = "", registry } = field;
  const value: Json = field.formData ?? null;
  const { path } = field.fieldPathId;
  const form = useForm();
  const host = useContext(HostContext);
  const ownId = useId();
  const isRoot = path.length === 0;
  const id = isRoot ? form.id : ownId;
  const options = getUiOptions(uiSchema);
  const { shape, variants, variant, none, choose } = useVariant(schema, value, path);

  const wholeAsJson = isRoot && form.asJson;
  const isUnion = variants.length > 1 && !none;
  const isHostWidget = own(host.widgets, String(options.widget)) !== undefined;
  const best = chooseControl(variant, value, { name: options.widget, isHostWidget }, form.checker);
  const { control, pin, unpin, resetKey } = useStableControl(best, path, wholeAsJson);
  const isGroup = control.name === "object" || control.name === "list";

  const { issues, weight } = issuesAt(form.issues, path, value, isGroup);
  const { element, open, setOpen } = useCollapse(path, isGroup, weight);

  const described = isRoot ? undefined : (shape.description ?? variant?.shape.description);
  const helpText = options.description ?? options.help ?? described;
  const help = helpText && <Help id={helpId(id)} text={String(helpText)} />;
  const disabled = Boolean(
    field.disabled || options.readonly || options.disabled || shape.readOnly,
  );
  const leaf = { id, label, path, value, disabled, issues, onEdit: pin };
  const Group = isGroup && registry.fields[control.name === "list" ? "ArrayField" : "ObjectField"];

  function pick(to: Variant) {
    unpin();
    setOpen(true);
    choose(to);
  }
  const isText = control.name === "widget" && FREE_TEXT_WIDGETS.includes(control.widget);
  const isShownByPicker = isUnion && variant?.kind === "choice" && variant.choices.length === 1;
  const picker = isUnion && !wholeAsJson && (
    <VariantPicker
      label={label}
      variants={variants}
      variant={variant}
      disabled={disabled}
      onChoose={pick}
    />
  );
  // The file widget has its own Remove button.
  const noneToggle = none && variant && !wholeAsJson && variant.shape["x-control"] !== "file" && (
    <NoneToggle
      label={label}
      disabled={disabled}
      checked={value === null}
      onChange={(on) => pick(on ? none : variant)}
    />
  );

  return (
    <FieldRow
      rowRef={element}
      id={id}
      label={label}
      heading={heading}
      actions={actions}
      value={value}
      isRoot={isRoot}
      deprecated={shape.deprecated}
      collapse={isGroup && !isRoot ? { open, toggle: () => setOpen(!open) } : undefined}
    >
      {isGroup && help}
      <div
        {...(control.name === "widget" &&
          keepPastedLines(id, isText ? (text) => field.onChange(text, [...path]) : undefined))}
        className={
          control.name === "widget"
            ? "flex items-start gap-x-2 gap-y-1.5 @max-md:flex-wrap"
            : "space-y-1.5"
        }
      >
        {picker}
        {control.name === "widget" && variant && !isShownByPicker && (
          <WidgetField
            {...leaf}
            field={field}
            control={control}
            variant={variant}
            options={options}
            hideLabel={heading === undefined}
          />
        )}
        {noneToggle}
        {control.name === "json" && <JsonField {...leaf} />}
        {Group && variant && (
          <Group
            key={resetKey}
            {...field}
            disabled={disabled}
            schema={variant.shape}
            shownByPicker={isUnion ? constantsOf(variant, form.checker) : undefined}
          />
        )}
        {control.name === "none" && variants.length === 1 && (
          <p className="py-1.5 text-muted">{t("field.alwaysNone")}</p>
        )}
      </div>
      <IssueList
        id={errorId(id)}
        issues={issues}
        below={path}
        standalone={isGroup || control.name === "none" || isShownByPicker}
      />
      {!isGroup && help}
    </FieldRow>
  );
}
