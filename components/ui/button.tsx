import clsx from "clsx";
import type { LucideIcon } from "lucide-react";
import type { ComponentProps } from "react";

const VARIANTS = {
  primary: "bg-accent text-on-accent enabled:hover:opacity-95",
  danger: "bg-danger text-on-accent enabled:hover:opacity-95",
  plain: "border border-edge bg-raised enabled:hover:bg-hover",
  quiet: "text-muted enabled:hover:bg-hover enabled:hover:text-ink",
};

interface ButtonProps extends ComponentProps<"button"> {
  variant?: keyof typeof VARIANTS;
  small?: boolean;
  icon?: LucideIcon;
}

export function Button({
  variant = "plain",
  small,
  icon: Icon,
  className,
  children,
  ...rest
}: ButtonProps) {
  return (
    <button
      type="button"
      className={clsx(
        "relative inline-flex shrink-0 items-center justify-center gap-1.5 rounded-md font-medium",
        "[&[disabled]]:opacity-50 aria-disabled:opacity-60",
        small ? "min-h-6.5 px-2 text-xs" : "min-h-8 px-3",
        VARIANTS[variant],
        className,
      )}
      {...rest}
    >
      {Icon && <Icon aria-hidden className={small ? "size-3.5 shrink-0" : "size-4 shrink-0"} />}
      {children}
    </button>
  );
}

interface IconButtonProps extends ComponentProps<"button"> {
  icon: LucideIcon;
  label: string;
}

export function IconButton({ icon: Icon, label, className, ...rest }: IconButtonProps) {
  return (
    <button
      type="button"
      title={label}
      className={clsx(
        "relative inline-flex size-7 shrink-0 items-center justify-center rounded-md text-muted",
        "hover:bg-hover hover:text-ink aria-disabled:pointer-events-none aria-disabled:opacity-30",
        className,
      )}
      {...rest}
    >
      <Icon aria-hidden className="size-4" />
      <span className="sr-only">{label}</span>
    </button>
  );
}
