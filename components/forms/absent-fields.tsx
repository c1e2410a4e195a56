import clsx from "clsx";
import { Plus } from "lucide-react";
import { useState } from "react";
import type { Shape } from "@/lib/schema/shape.ts";
import { shorten } from "@/lib/shared/text/format-text.ts";
import { useTranslator } from "../provider/language.tsx";
import { Button } from "../ui/button.tsx";

interface AbsentProps {
  fields: { key: string; name: string; shape: Shape; required: boolean }[];
  disabled: boolean;
  onAdd(key: string): void;
}

const INITIAL_LIMIT = 8;

/** The fields that a value does not have, each with a way to add it. */
export function AbsentFields({ fields, disabled, onAdd }: AbsentProps) {
  const t = useTranslator();
  const [filter, setFilter] = useState<string>();
  if (fields.length === 0) return null;

  const ordered = fields.toSorted((a, b) => Number(b.required) - Number(a.required));
  const query = filter?.toLowerCase();
  const limit = fields.length <= INITIAL_LIMIT + 2 ? fields.length : INITIAL_LIMIT;
  const shown =
    query === undefined
      ? ordered.slice(0, limit)
      : ordered.filter(({ key, name }) => `${key} ${name}`.toLowerCase().includes(query));

  return (
    <div className="flex flex-wrap items-center gap-1.5 py-1">
      <span className="me-0.5 text-muted text-xs">{t("field.notSet")}</span>
      {filter !== undefined && (
        <input
          // biome-ignore lint/a11y/noAutofocus: the box replaces the button that was just pressed.
          autoFocus
          type="search"
          aria-label={t("field.findToAdd")}
          placeholder={t("field.find")}
          className="control min-h-6.5 w-40 py-0 text-xs"
          value={filter}
          onChange={(event) => setFilter(event.target.value)}
        />
      )}
      {shown.map(({ key, name, shape, required }) => (
        <button
          key={key}
          type="button"
          data-add={key}
          disabled={disabled}
          title={shape.description && shorten(shape.description, 300)}
          className={clsx(
            "relative inline-flex min-h-6.5 max-w-full items-center gap-1 rounded-full border border-dashed px-2 text-xs enabled:hover:bg-hover",
            required
              ? "border-danger text-danger"
              : "border-edge text-muted enabled:hover:text-ink",
          )}
          onClick={() => onAdd(key)}
        >
          {!disabled && <Plus aria-hidden className="size-3 shrink-0" />}
          <span className="sr-only">{t("field.add")} </span>
          <span className="truncate">{required ? t("field.required", { name }) : name}</span>
        </button>
      ))}
      {filter === undefined && fields.length > limit && (
        <Button small variant="quiet" onClick={() => setFilter("")}>
          {t("field.others", { count: fields.length - limit })}
        </Button>
      )}
      {shown.length === 0 && <span className="text-muted text-xs">{t("field.noMatch")}</span>}
    </div>
  );
}
