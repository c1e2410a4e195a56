import clsx from "clsx";
import { X } from "lucide-react";
import { type ReactNode, useId, useLayoutEffect, useRef } from "react";
import { useTranslator } from "../provider/language.tsx";
import { IconButton } from "./button.tsx";

export const WIDE_DIALOG =
  "mx-auto mt-[8vh] max-h-[84vh] w-2xl max-w-[calc(100vw-1.5rem)] rounded-xl";

interface DialogProps {
  title: string;
  /** Hides the title except from screen readers, and removes the padding. */
  bare?: boolean;
  className?: string;
  onClose(): void;
  children: ReactNode;
}

/**
 * A modal that is open for as long as it is rendered. `data-autofocus` marks where focus starts.
 */
export function Dialog({ title, bare, className, onClose, children }: DialogProps) {
  const t = useTranslator();
  const ref = useRef<HTMLDialogElement>(null);
  const titleId = useId();

  useLayoutEffect(() => {
    const dialog = ref.current;
    const opener = document.activeElement;
    dialog?.showModal();
    dialog?.querySelector<HTMLElement>("[data-autofocus], input:read-write, select")?.focus();
    return () => {
      dialog?.close();
      // React restores the previous focus after this commit, so set the focus in a microtask.
      queueMicrotask(() => {
        if (opener instanceof HTMLElement && document.activeElement === document.body)
          opener.focus();
      });
    };
  }, []);

  return (
    <dialog
      ref={ref}
      aria-labelledby={titleId}
      closedby={bare ? "any" : "closerequest"}
      // None of these may close a host's dialog around this one.
      onKeyDown={(event) => event.key === "Escape" && event.stopPropagation()}
      onCancel={(event) => event.stopPropagation()}
      onClose={(event) => {
        event.stopPropagation();
        if (!event.currentTarget.open) onClose();
      }}
      className={clsx(
        "border bg-raised text-base text-ink shadow-2xl backdrop:bg-[#0b0d12]/50",
        className ??
          "mx-auto mt-3 max-h-[calc(100dvh-1.5rem)] w-md max-w-[calc(100vw-1.5rem)] rounded-xl sm:mt-[12vh] sm:max-h-[80vh]",
        !bare && "space-y-4 p-5",
      )}
    >
      <div className={bare ? "sr-only" : "flex items-start justify-between gap-4"}>
        <h2 id={titleId} className="wrap-anywhere font-semibold text-lg">
          {title}
        </h2>
        {!bare && <IconButton icon={X} label={t("close")} onClick={onClose} />}
      </div>
      {children}
    </dialog>
  );
}
