import { lazy, Suspense, useMemo } from "react";
import { issueMessage } from "@/lib/shared/errors/create-message.ts";
import { messageOf } from "@/lib/shared/errors/thrown.ts";
import { whyNotJson } from "@/lib/shared/input/storable-json.ts";
import { parseJson } from "@/lib/shared/json/json.ts";
import { useTranslator } from "../provider/language.tsx";
import { useHydrated } from "../ui/use-hydrated.ts";
import { useTypedText } from "./use-typed-text.ts";
import type { ControlProps } from "./widget-field.tsx";
import type { ParsedText } from "./widgets/parse-number.ts";

const JsonEditor = lazy(() => import("./json-editor.tsx"));

function readJson(text: string): ParsedText {
  try {
    const value = parseJson(text);
    const issue = whyNotJson(value);
    return issue ? { issue } : { value };
  } catch (error) {
    return { issue: issueMessage("broken_json", { reason: messageOf(error) }) };
  }
}

export function JsonField({ path, value, onEdit, ...control }: ControlProps) {
  const t = useTranslator();
  // The editor works only in a browser.
  const hydrated = useHydrated();
  const loading = (
    <div className="control text-muted text-sm leading-6">{t("field.loadingEditor")}</div>
  );
  const formatted = useMemo(() => JSON.stringify(value, null, 2), [value]);
  const [text, type] = useTypedText(path, value, formatted);
  return (
    <div data-json-editor>
      {hydrated ? (
        <Suspense fallback={loading}>
          <JsonEditor
            {...control}
            text={text}
            onChange={(next) => {
              onEdit();
              type(next, readJson(next));
            }}
          />
        </Suspense>
      ) : (
        loading
      )}
    </div>
  );
}
