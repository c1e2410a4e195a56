import { useState } from "react";
import { equalJson, type Json, type Path } from "@/lib/json/json.ts";
import { samePath } from "@/lib/json/path.ts";
import { useForm } from "./form-context.ts";

export type Reading<T = Json> = { value: T } | { message: string };

/**
 * The text of a control whose text is not its value. What was typed stays as it was typed. Text
 * that stands for no value becomes a typo in the draft, which stops a save until it is mended.
 */
export function useTypedText(path: Path, value: Json, formatted: string) {
  const { edit, typos } = useForm();
  const [typed, setTyped] = useState<{ text: string; value: Json }>();
  const typo = typos.find((each) => !each.inName && samePath(each.path, path));

  function type(text: string, reading: Reading) {
    if ("message" in reading) return edit({ type: "typo", path, text, message: reading.message });
    setTyped({ text, value: reading.value });
    edit({ type: "set", path, value: reading.value });
  }
  const text = typo?.text ?? (typed && equalJson(typed.value, value) ? typed.text : formatted);
  return [text, type] as const;
}
