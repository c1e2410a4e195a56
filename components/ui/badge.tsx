import clsx from "clsx";
import type { ReactNode } from "react";

const TONES = {
  plain: "bg-hover text-muted",
  accent: "bg-accent-soft text-accent",
  warn: "bg-warn-soft text-warn",
  danger: "bg-danger-soft text-danger",
};

export function Badge({
  tone = "plain",
  children,
}: {
  tone?: keyof typeof TONES;
  children: ReactNode;
}) {
  return (
    <span
      className={clsx("whitespace-nowrap rounded px-1.5 py-px font-medium text-xs", TONES[tone])}
    >
      {children}
    </span>
  );
}
