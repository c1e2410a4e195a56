import type { ReactNode } from "react";

/** Without a second render, which would make React take over all that is inside at once. */
function enable(fieldset: HTMLFieldSetElement | null): void {
  if (fieldset) fieldset.disabled = false;
}

/**
 * Keeps the controls in the server's HTML disabled until React has taken them over. Before that,
 * what is typed would be lost, and so would a selection.
 */
export function DisabledUntilHydrated({ children }: { children: ReactNode }) {
  return (
    <fieldset disabled ref={enable} role="none" className="contents">
      {children}
    </fieldset>
  );
}
