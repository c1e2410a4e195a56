import { useMemo, useRef, useState } from "react";
import { switchVariant } from "@/lib/schema/initial-value.ts";
import type { Schema } from "@/lib/schema/json-schema.ts";
import { shapeOf } from "@/lib/schema/shape.ts";
import { bestVariant, type Variant, variantsOf } from "@/lib/schema/variants.ts";
import type { Json, Path } from "@/lib/shared/json/json.ts";
import { useForm } from "./form-context.ts";

/** A field's current variant, and a way to switch it. Switching back restores the earlier value. */
export function useVariant(schema: Schema, value: Json, path: Path) {
  const { checker, edit } = useForm();
  const [chosen, setChosen] = useState<string>();
  const remembered = useRef(new Map<string, Json>());

  const { shape, variants, variant } = useMemo(() => {
    const shape = shapeOf(schema, value, checker);
    const variants = variantsOf(shape, value, checker);
    // A list of choices can show a value that is no longer among them.
    const list =
      variants.length === 1 && typeof value !== "object"
        ? variants.find(({ kind }) => kind === "choice")
        : undefined;
    return { shape, variants, variant: list ?? bestVariant(variants, value, checker, chosen) };
  }, [schema, value, checker, chosen]);
  if (variants.length > 1 && variant && variant.id !== chosen) setChosen(variant.id);

  function choose(to: Variant) {
    if (variant) remembered.current.set(variant.id, value);
    const next = { value, from: variant, to, remembered: remembered.current.get(to.id) };
    setChosen(to.id);
    edit({ type: "set", path, value: switchVariant(next, checker) });
  }
  // A nullable type shows the control of its non-null variant, with a "None" checkbox beside it.
  const none = variants.length === 2 ? variants.find(({ kind }) => kind === "null") : undefined;
  const shown = none && variant ? variants.find((other) => other !== none) : variant;
  return { shape, variants, variant: shown, none, choose };
}
