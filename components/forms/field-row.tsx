import clsx from "clsx";
import { ChevronRight } from "lucide-react";
import { type ReactNode, type Ref, useState } from "react";
import { isJsonObject, type Json } from "@/lib/shared/json/json.ts";
import type { Translator } from "@/lib/shared/messages/translator.ts";
import { shorten } from "@/lib/shared/text/format-text.ts";
import { useTranslator } from "../provider/language.tsx";
import { Badge } from "../ui/badge.tsx";

interface FieldRowProps {
  rowRef: Ref<HTMLDivElement>;
  id: string;
  label: string;
  heading: ReactNode;
  actions: ReactNode;
  value: Json;
  isRoot: boolean;
  deprecated: boolean | undefined;
  /** Makes the row a group, whose body is only rendered while it is open. */
  collapse: { open: boolean; toggle(): void } | undefined;
  children: ReactNode;
}

/** Lays out one field. The body stays mounted when a union turns the field into a group. */
export function FieldRow(props: FieldRowProps) {
  const t = useTranslator();
  const { rowRef, id, label, heading, actions, value, isRoot, deprecated, collapse, children } =
    props;
  const badge = deprecated && <Badge tone="warn">{t("entry.deprecated")}</Badge>;
  const labelled = !isRoot && !collapse && heading !== null;
  const buttons = actions && <div className="flex shrink-0 pt-0.5">{actions}</div>;

  return (
    <div
      ref={rowRef}
      tabIndex={-1}
      className={clsx(!collapse && "flex flex-wrap items-start gap-x-2")}
    >
      {collapse && (
        <div className="flex items-start gap-2">
          <div className="flex min-w-0 flex-1 items-center gap-1.5">
            <button
              type="button"
              aria-expanded={collapse.open}
              className="relative -ms-1 flex min-h-8 min-w-7 shrink-0 items-center gap-1 rounded-md px-1 text-start font-medium hover:bg-hover"
              onClick={collapse.toggle}
            >
              <ChevronRight
                aria-hidden
                className={clsx(
                  "size-4 shrink-0 text-muted",
                  collapse.open ? "rotate-90" : "rtl:rotate-180",
                )}
              />
              <span className={heading ? "sr-only" : "max-w-[50cqw] truncate"}>{label}</span>
            </button>
            {heading}
            {badge}
            {!collapse.open && (
              <span className="min-w-0 flex-1 truncate text-muted text-sm">
                {summarize(value, t)}
              </span>
            )}
          </div>
          {buttons}
        </div>
      )}
      {labelled && (
        <div className="wrap-anywhere flex min-h-7 w-full flex-wrap items-center gap-x-1.5 @lg:min-h-8 @lg:w-44">
          {heading ?? <label htmlFor={id}>{label}</label>}
          {badge}
        </div>
      )}
      {(collapse?.open ?? true) && (
        <div
          data-body
          className={clsx(
            "min-w-0 flex-1 space-y-1.5",
            collapse ? "mb-1 ms-[7px] border-s pt-1 ps-3.5" : !isRoot && "max-w-md",
          )}
        >
          {children}
        </div>
      )}
      {!collapse && buttons}
    </div>
  );
}

function summarize(value: Json, t: Translator): string {
  if (Array.isArray(value)) return t("field.items", { count: value.length });
  const children = isJsonObject(value) ? Object.values(value) : [];
  const text = children.find((child) => typeof child === "string" && child !== "");
  return (
    t("field.fields", { count: children.length }) + (text ? ` · ${shorten(String(text), 60)}` : "")
  );
}

const LONG_HELP = 160;

export function Help({ id, text }: { id: string; text: string }) {
  const t = useTranslator();
  const [whole, setWhole] = useState(text.length <= LONG_HELP + 20);
  return (
    <p
      id={id}
      className={clsx(
        "wrap-anywhere -mt-0.5 pb-1.5 text-muted text-xs leading-normal",
        whole && "whitespace-pre-line",
      )}
    >
      <bdi>{whole ? text : shorten(text, LONG_HELP)}</bdi>{" "}
      {!whole && (
        <button type="button" className="link underline" onClick={() => setWhole(true)}>
          {t("field.more")}
        </button>
      )}
    </p>
  );
}
