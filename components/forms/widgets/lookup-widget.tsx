import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { ChevronsUpDown, Plus, X } from "lucide-react";
import { useState } from "react";
import type { FieldAddress } from "@/lib/browser/pages/api-client.ts";
import type { LookupOption } from "@/lib/schema/server-fields.ts";
import { itemSchema, shapeOf } from "@/lib/schema/shape.ts";
import { useDialboard } from "../../provider/dialboard-provider.tsx";
import { useTranslator } from "../../provider/language.tsx";
import { Button, IconButton } from "../../ui/button.tsx";
import { PickerDialog } from "../../ui/picker-dialog.tsx";
import { useDebounced } from "../../ui/use-debounced.ts";
import { useForm } from "../form-context.ts";
import { controlProps, type ThemeWidgetProps, textOf } from "./widget-props.ts";

/** The labels of the chosen records, and a dialog that searches for another. */
function useLookup(
  props: ThemeWidgetProps,
  field: number | undefined,
  values: string[],
  onPick: (value: string) => void,
) {
  const t = useTranslator();
  const { queries } = useDialboard();
  const { layer, entry } = useForm();
  const address = { ...layer, key: entry.key, field: field ?? 0 };
  const [open, setOpen] = useState(false);
  const [picked, setPicked] = useState<LookupOption[]>([]);
  const unknown = values.filter((value) => !picked.some((option) => option.value === value));
  const labels = useQuery({
    ...queries.labels(address, unknown),
    enabled: unknown.length > 0,
    placeholderData: keepPreviousData,
  });

  function labelOf(value: string): string {
    const found = [...picked, ...(labels.data ?? [])].find((option) => option.value === value);
    return (
      found?.label ??
      (labels.isSuccess && !labels.isPlaceholderData ? t("field.notFound", { value }) : value)
    );
  }
  const dialog = open && (
    <LookupDialog
      address={address}
      values={values}
      title={props.label}
      onClose={() => setOpen(false)}
      onPick={(option) => {
        setPicked([...picked, option]);
        setOpen(false);
        onPick(option.value);
      }}
    />
  );
  return {
    labelOf,
    dialog,
    opener: { "aria-haspopup": "dialog", onClick: () => setOpen(true) } as const,
  };
}

export function LookupWidget(props: ThemeWidgetProps) {
  const t = useTranslator();
  const value = textOf(props);
  const { labelOf, dialog, opener } = useLookup(
    props,
    props.schema["x-field"],
    value ? [value] : [],
    props.onChange,
  );
  const text = value ? labelOf(value) : t("field.choose");
  return (
    <>
      <button
        type="button"
        {...controlProps(props)}
        {...opener}
        aria-label={`${props.label}: ${text}`}
        className="control flex max-w-xs items-center justify-between gap-2 text-start"
      >
        <span className={value ? "truncate" : "text-muted"}>{text}</span>
        <ChevronsUpDown aria-hidden className="size-4 shrink-0 text-muted" />
      </button>
      {dialog}
    </>
  );
}

export function MultiLookupWidget(props: ThemeWidgetProps) {
  const t = useTranslator();
  const { id, schema, disabled, onChange } = props;
  const { checker } = useForm();
  const values = Array.isArray(props.value) ? props.value.map(String) : [];
  const field = shapeOf(itemSchema(schema, 0), undefined, checker)["x-field"];
  const { labelOf, dialog, opener } = useLookup(props, field, values, (value) => {
    if (!values.includes(value)) onChange([...values, value]);
  });
  function remove(value: string) {
    onChange(values.filter((other) => other !== value));
    document.getElementById(id)?.focus();
  }
  return (
    <div className="flex min-h-8 min-w-0 flex-wrap items-center gap-1.5">
      {values.length === 0 && (
        <span className="me-1.5 text-muted text-sm">{t("field.nothingChosen")}</span>
      )}
      {values.map((value) => (
        <span
          key={value}
          className="flex min-h-7 max-w-full items-center rounded-md bg-hover ps-2.5 text-sm"
        >
          <span className="truncate last:pe-2.5">{labelOf(value)}</span>
          {!disabled && (
            <IconButton
              icon={X}
              label={t("field.remove", { name: labelOf(value) })}
              onClick={() => remove(value)}
            />
          )}
        </span>
      ))}
      {!disabled && (
        <Button
          small
          icon={Plus}
          {...controlProps(props)}
          {...opener}
          aria-label={t("field.addTo", { name: props.label })}
        >
          {t("field.add")}
        </Button>
      )}
      {dialog}
    </div>
  );
}

interface LookupDialogProps {
  title: string;
  address: FieldAddress;
  values: string[];
  onPick(option: LookupOption): void;
  onClose(): void;
}

function LookupDialog({ title, address, values, onPick, onClose }: LookupDialogProps) {
  const t = useTranslator();
  const { queries } = useDialboard();
  const [search, setSearch] = useState("");
  const debouncedSearch = useDebounced(search, 150);
  const found = useQuery({
    ...queries.options(address, debouncedSearch),
    placeholderData: keepPreviousData,
  });
  return (
    <PickerDialog
      title={title}
      search={search}
      onClose={onClose}
      placeholder={t("search.in", { name: title })}
      empty={t(search ? "search.noResults" : "search.type")}
      loading={debouncedSearch !== search || found.isFetching}
      error={found.error}
      onSearch={setSearch}
      options={(found.data ?? []).map((option) => ({
        id: option.value,
        label: option.label,
        detail: option.description,
        current: values.includes(option.value),
        pick: () => onPick(option),
      }))}
    />
  );
}
