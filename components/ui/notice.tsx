import clsx from "clsx";
import { CircleAlert, Info, TriangleAlert } from "lucide-react";
import type { ComponentProps } from "react";

const TONES = {
  info: { Icon: Info, box: "bg-accent-soft", icon: "text-accent" },
  warn: { Icon: TriangleAlert, box: "bg-warn-soft", icon: "text-warn" },
  danger: { Icon: CircleAlert, box: "bg-danger-soft", icon: "text-danger" },
};

export function Notice({
  tone,
  className,
  children,
  ...rest
}: ComponentProps<"div"> & { tone: keyof typeof TONES }) {
  const { Icon, box, icon } = TONES[tone];
  return (
    <div className={clsx("flex gap-2.5 rounded-md px-3 py-2.5 text-sm", box, className)} {...rest}>
      <Icon aria-hidden className={clsx("mt-px size-4 shrink-0", icon)} />
      <div className="wrap-anywhere min-w-0 flex-1 space-y-2">{children}</div>
    </div>
  );
}
