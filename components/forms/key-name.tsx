import { Pencil } from "lucide-react";
import { useState } from "react";
import type { Path } from "@/lib/shared/json/json.ts";
import { samePath } from "@/lib/shared/json/path.ts";
import { distinctText } from "@/lib/shared/text/invisible.ts";
import { useTranslator } from "../provider/language.tsx";
import { IconButton } from "../ui/button.tsx";
import { useForm } from "./form-context.ts";

interface KeyNameProps {
  name: string;
  path: Path;
  isNew: boolean | undefined;
  disabled: boolean;
  onRename(name: string): void;
}

/** The name of a map's key, which can be renamed on request. */
export function KeyName({ name, path, isNew, disabled, onRename }: KeyNameProps) {
  const t = useTranslator();
  const unparsedText = useForm().unparsed.find((each) => each.inName && samePath(each.path, path));
  const [renaming, setRenaming] = useState(false);

  if (isNew || renaming || unparsedText) {
    return (
      <input
        data-name
        // biome-ignore lint/a11y/noAutofocus: the box replaces the button that was just pressed.
        autoFocus={renaming}
        dir="auto"
        aria-label={t("field.name")}
        aria-invalid={unparsedText !== undefined && unparsedText.text !== ""}
        placeholder={t("field.name")}
        className="control mb-1 max-w-72 font-mono text-xs @lg:mb-0"
        value={unparsedText?.text ?? name}
        onChange={(event) => onRename(event.target.value)}
      />
    );
  }
  return (
    <span className="flex min-w-0 items-center">
      <code translate="no" className="wrap-anywhere">
        {distinctText(name)}
      </code>
      {!disabled && (
        <IconButton
          icon={Pencil}
          label={t("field.rename", { name })}
          className="[&>svg]:size-3"
          onClick={() => setRenaming(true)}
        />
      )}
    </span>
  );
}
