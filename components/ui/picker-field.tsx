import clsx from "clsx";
import { ChevronsUpDown } from "lucide-react";
import { type ReactNode, useId, useState } from "react";

interface PickerFieldProps {
  label: string;
  /** Lets an `ActionForm` see that the issues with this key have a field. */
  name?: string;
  /** The title of what is chosen. */
  chosen: string | undefined;
  placeholder?: string;
  /** The id of the text that says what is wrong. */
  errorId?: string | undefined;
  disabled?: boolean;
  className?: string;
  /** Draws the `PickerDialog`, which exists only while it is open. */
  children(close: () => void): ReactNode;
}

/** A labelled control that looks like a select, and opens a picker with a search. */
export function PickerField(props: PickerFieldProps) {
  const { label, name, chosen, placeholder, errorId, disabled, className, children } = props;
  const id = useId();
  const [isOpen, setIsOpen] = useState(false);
  return (
    <div className={clsx("min-w-0", className)}>
      <label htmlFor={id} className="mb-1 block font-medium">
        {label}
      </label>
      <button
        id={id}
        name={name}
        type="button"
        role="combobox"
        aria-haspopup="dialog"
        aria-expanded={isOpen}
        aria-invalid={errorId !== undefined}
        aria-describedby={errorId}
        disabled={disabled}
        className="control flex items-center gap-2 text-start"
        onClick={() => setIsOpen(true)}
      >
        <span className={clsx("min-w-0 flex-1 truncate", chosen === undefined && "text-muted")}>
          {chosen ?? placeholder}
        </span>
        <ChevronsUpDown aria-hidden className="size-3.5 shrink-0 text-muted" />
      </button>
      {isOpen && children(() => setIsOpen(false))}
    </div>
  );
}
