import { useMemo } from "react";
import { own } from "@/lib/json/json.ts";
import type { Checker } from "@/lib/schema/checker.ts";
import { constantsOf } from "@/lib/schema/initial-value.ts";
import type { Variant } from "@/lib/schema/variants.ts";
import { specialText } from "@/lib/schema/variants.ts";
import { either, shorten, titleFromName } from "@/lib/text/format-text.ts";
import { useForm } from "./form-context.ts";
import { choiceLabel } from "./widget-schema.ts";

const KINDS: Record<Variant["kind"], string> = {
  null: "None",
  boolean: "On or off",
  integer: "Whole number",
  number: "Number",
  string: "Text",
  array: "List",
  object: "Fields",
  choice: "A choice",
  any: "Any JSON",
};

/** Candidate labels for a variant, best first. The picker shows the first unique one. */
function namesOf(variant: Variant, checker: Checker): string[] {
  const { kind, branch, choices } = variant;
  if (kind === "choice" && choices.length <= 3) return [either(choices.map(choiceLabel))];
  const special = variant.shape["x-control"] === "file" ? "file" : specialText(variant);
  if (special) return [titleFromName(special)];
  if (kind !== "object" && kind !== "array") return [KINDS[kind]];
  const constants = [...constantsOf(variant, checker).values()].map((value) =>
    choiceLabel({ value }),
  );
  const keys = (list: string[] = []) => (list.length ? `With ${list.slice(0, 4).join(", ")}` : "");
  const itemType = typeof branch?.items === "object" && own(KINDS, String(branch.items.type));
  return [
    branch?.title,
    constants.join(", "),
    KINDS[kind],
    branch?.name && !/^(__schema|\d)/.test(branch.name) ? titleFromName(branch.name) : "",
    itemType ? `List of ${itemType.toLowerCase()}` : "",
    keys(branch?.required),
    keys(Object.keys(branch?.properties ?? {})),
  ].flatMap((name) => (name ? [shorten(name, 60)] : []));
}

interface VariantPickerProps {
  label: string;
  variants: Variant[];
  variant: Variant | undefined;
  disabled: boolean;
  onChoose(variant: Variant): void;
}

export function VariantPicker({
  label,
  variants,
  variant,
  disabled,
  onChoose,
}: VariantPickerProps) {
  const { checker } = useForm();
  const options = useMemo(() => {
    const names = variants.map((each) => namesOf(each, checker));
    const uses = new Map<string, number>();
    for (const name of names.flatMap((list) => [...new Set(list)]))
      uses.set(name, (uses.get(name) ?? 0) + 1);
    return variants.map(({ id }, index) => (
      <option key={id} value={id}>
        {names[index]?.find((name) => uses.get(name) === 1) ??
          `${names[index]?.[0]} (${index + 1})`}
      </option>
    ));
  }, [variants, checker]);
  return (
    <select
      aria-label={`Kind of ${label}`}
      className="control block w-auto min-w-24 max-w-full shrink-0"
      disabled={disabled}
      value={variant?.id ?? ""}
      onChange={(event) => {
        const chosen = variants.find(({ id }) => id === event.target.value);
        if (chosen) onChoose(chosen);
      }}
    >
      {!variant && <option value="">Something else</option>}
      {options}
    </select>
  );
}

interface NoneProps {
  label: string;
  checked: boolean;
  disabled: boolean;
  onChange(checked: boolean): void;
}

export function NoneToggle({ label, checked, disabled, onChange }: NoneProps) {
  return (
    <label
      title={`No value for ${label}`}
      className="flex min-h-8 w-fit shrink-0 items-center gap-1.5 not-first:pl-1 text-muted text-sm"
    >
      <input
        type="checkbox"
        className="size-4"
        checked={checked}
        disabled={disabled}
        onChange={(event) => onChange(event.target.checked)}
      />
      None
    </label>
  );
}
