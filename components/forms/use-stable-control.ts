import { useState } from "react";
import type { Path } from "@/lib/shared/json/json.ts";
import { samePath } from "@/lib/shared/json/path.ts";
import type { Control } from "./choose-control.ts";
import { useForm } from "./form-context.ts";

export const FREE_TEXT_WIDGETS = ["text", "textarea", "url", "email", "color", "password"];

/**
 * The best control depends on the value, but must not change while the user types. `pin` fixes the
 * current control, and `unpin` releases it when the user picks another variant.
 */
export function useStableControl(best: Control, path: Path, wholeAsJson: boolean) {
  const isUnparsed = useForm().unparsed.some(
    (unparsedText) => !unparsedText.inName && samePath(unparsedText.path, path),
  );
  const [pinned, setPinned] = useState<Control>();
  const [resetKey, setResetKey] = useState(0);

  function choose(): Control {
    if (wholeAsJson || pinned?.name === "json" || (isUnparsed && best.name !== "widget"))
      return { name: "json" };
    if (
      pinned?.name !== "widget" ||
      best.name !== "widget" ||
      !FREE_TEXT_WIDGETS.includes(pinned.widget)
    )
      return best;
    const mustSwitch =
      best.widget === "textarea" ||
      ![...FREE_TEXT_WIDGETS, "date", "time", "datetime", "duration"].includes(best.widget);
    return mustSwitch ? best : { ...best, widget: pinned.widget };
  }
  const control = choose();

  function pin() {
    if (!wholeAsJson) setPinned(control);
  }
  function unpin() {
    setPinned(undefined);
    setResetKey(resetKey + 1);
  }
  return { control, pin, unpin, resetKey };
}
