import { useState } from "react";
import type { Path } from "@/lib/json/json.ts";
import { samePath } from "@/lib/json/path.ts";
import type { Control } from "./choose-control.ts";
import { useForm } from "./form-context.ts";

const FOR_ANY_TEXT = ["text", "textarea", "url", "email", "color", "password"];

/**
 * The best control depends on the value, and must not be swapped under somebody's fingers. `keep`
 * holds on to the one in use, until `release` says that the user has picked another kind of value.
 */
export function useStableControl(best: Control, path: Path, wholeAsJson: boolean) {
  const isUnparsed = useForm().unparsed.some(
    (unparsedText) => !unparsedText.inName && samePath(unparsedText.path, path),
  );
  const [kept, setKept] = useState<Control>();
  const [picks, setPicks] = useState(0);

  function choose(): Control {
    if (wholeAsJson || kept?.name === "json" || (isUnparsed && best.name !== "widget"))
      return { name: "json" };
    if (kept?.name !== "widget" || best.name !== "widget" || !FOR_ANY_TEXT.includes(kept.widget))
      return best;
    const needsMore =
      best.widget === "textarea" ||
      ![...FOR_ANY_TEXT, "date", "time", "datetime", "duration"].includes(best.widget);
    return needsMore ? best : { ...best, widget: kept.widget };
  }
  const control = choose();

  function keep() {
    if (!wholeAsJson) setKept(control);
  }
  function release() {
    setKept(undefined);
    setPicks(picks + 1);
  }
  return { control, keep, release, picks };
}
