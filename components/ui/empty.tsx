import type { ReactNode } from "react";

/** The empty state of a list. It says what to do next. */
export function Empty({ title, children }: { title: string; children: ReactNode }) {
  return (
    <div className="space-y-1.5 rounded-lg border border-dashed px-5 py-12 text-center">
      <p className="wrap-anywhere font-medium">{title}</p>
      <div className="space-y-3 text-muted text-sm">{children}</div>
    </div>
  );
}
