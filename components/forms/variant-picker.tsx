import { useMemo } from "react";
import type { Checker } from "@/lib/schema/checker.ts";
import { constantsOf } from "@/lib/schema/initial-value.ts";
import type { Variant } from "@/lib/schema/variants.ts";
import { specialText } from "@/lib/schema/variants.ts";
import type { Translator } from "@/lib/shared/messages/translator.ts";
import { messageIfAny } from "@/lib/shared/messages/translator.ts";
import { shorten, titleFromName } from "@/lib/shared/text/format-text.ts";
import { useTranslator } from "../provider/language.tsx";
import { useForm } from "./form-context.ts";
import { choiceLabel } from "./widget-schema.ts";

/** Candidate labels for a variant, best first. The picker shows the first unique one. */
function namesOf(variant: Variant, checker: Checker, t: Translator): string[] {
  const { kind, branch, choices } = variant;
  if (kind === "choice" && choices.length <= 3)
    return [t.either(choices.map((choice) => choiceLabel(choice, t)))];
  const special = variant.shape["x-control"] === "file" ? "file" : specialText(variant);
  if (special) return [messageIfAny(`kind.${special}`, t) ?? titleFromName(special)];
  if (kind !== "object" && kind !== "array") return [t(`kind.${kind}`)];
  const constants = [...constantsOf(variant, checker).values()].map((value) =>
    choiceLabel({ value }, t),
  );
  const keys = (list: string[] = []) =>
    list.length ? t("kind.with", { keys: list.slice(0, 4).join(", ") }) : "";
  const itemType =
    typeof branch?.items === "object" && messageIfAny(`kind.${branch.items.type}`, t);
  return [
    branch?.title,
    constants.join(", "),
    t(`kind.${kind}`),
    branch?.name && !/^(__schema|\d)/.test(branch.name) ? titleFromName(branch.name) : "",
    itemType ? t("kind.listOf", { kind: t.isEnglish ? itemType.toLowerCase() : itemType }) : "",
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
  const t = useTranslator();
  const { checker } = useForm();
  const options = useMemo(() => {
    const names = variants.map((each) => namesOf(each, checker, t));
    const uses = new Map<string, number>();
    for (const name of names.flatMap((list) => [...new Set(list)]))
      uses.set(name, (uses.get(name) ?? 0) + 1);
    return variants.map(({ id }, index) => (
      <option key={id} value={id}>
        {names[index]?.find((name) => uses.get(name) === 1) ??
          `${names[index]?.[0]} (${index + 1})`}
      </option>
    ));
  }, [variants, checker, t]);
  return (
    <select
      aria-label={t("kind", { name: label })}
      className="control block w-auto min-w-24 max-w-full shrink-0"
      disabled={disabled}
      value={variant?.id ?? ""}
      onChange={(event) => {
        const chosen = variants.find(({ id }) => id === event.target.value);
        if (chosen) onChoose(chosen);
      }}
    >
      {!variant && <option value="">{t("kind.other")}</option>}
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
  const t = useTranslator();
  return (
    <label
      title={t("field.noValueFor", { name: label })}
      className="flex min-h-8 w-fit shrink-0 items-center gap-1.5 not-first:ps-1 text-muted text-sm"
    >
      <input
        type="checkbox"
        className="size-4"
        checked={checked}
        disabled={disabled}
        onChange={(event) => onChange(event.target.checked)}
      />
      {t("field.none")}
    </label>
  );
}
