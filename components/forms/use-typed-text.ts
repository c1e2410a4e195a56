import { useState } from "react";
import { equalJson, type Json, type Path } from "@/lib/json/json.ts";
import { samePath } from "@/lib/json/path.ts";
import { useForm } from "./form-context.ts";
import type { ParsedText } from "./widgets/parse-number.ts";

/**
 * State for a control whose text is parsed into a value. The text is never reformatted while the
 * user types. Text that can't be parsed goes into the draft's `unparsed`, and blocks saving.
 */
export function useTypedText(path: Path, value: Json, formatted: string) {
  const { edit, unparsed } = useForm();
  const [typed, setTyped] = useState<{ text: string; value: Json }>();
  const unparsedText = unparsed.find((each) => !each.inName && samePath(each.path, path));

  function type(text: string, parsed: ParsedText) {
    if ("issue" in parsed) return edit({ type: "unparsed", path, text, ...parsed.issue });
    setTyped({ text, value: parsed.value });
    edit({ type: "set", path, value: parsed.value, inOrder: typeof parsed.value === "object" });
  }
  const text =
    unparsedText?.text ?? (typed && equalJson(typed.value, value) ? typed.text : formatted);
  return [text, type] as const;
}
