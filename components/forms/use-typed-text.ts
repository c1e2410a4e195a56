import { useState } from "react";
import { equalJson, type Json, type Path } from "@/lib/shared/json/json.ts";
import { samePath } from "@/lib/shared/json/path.ts";
import { useNumberLocale } from "../provider/language.tsx";
import { useForm } from "./form-context.ts";
import type { ParsedText } from "./widgets/parse-number.ts";

/**
 * State for a control whose text is parsed into a value. The text is never reformatted while the
 * user types. Text that can't be parsed goes into the draft's `unparsed`, and blocks saving.
 */
export function useTypedText(path: Path, value: Json, formatted: string) {
  const { edit, unparsed } = useForm();
  // In another language, "1,125" may be another number.
  const locale = useNumberLocale();
  const [typed, setTyped] = useState<{ text: string; value: Json; locale: string | undefined }>();
  const unparsedText = unparsed.find((each) => !each.inName && samePath(each.path, path));

  function type(text: string, parsed: ParsedText) {
    if ("issue" in parsed) return edit({ type: "unparsed", path, text, ...parsed.issue });
    setTyped({ text, value: parsed.value, locale });
    edit({ type: "set", path, value: parsed.value, inOrder: typeof parsed.value === "object" });
  }
  const text =
    unparsedText?.text ??
    (typed && typed.locale === locale && equalJson(typed.value, value) ? typed.text : formatted);
  return [text, type] as const;
}
