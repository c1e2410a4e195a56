import type { ReactNode } from "react";

/** Changes the DOM directly. A re-render would force React to hydrate all children at once. */
function enable(fieldset: HTMLFieldSetElement | null): void {
  if (fieldset) fieldset.disabled = false;
}

/**
 * Disables server-rendered controls until React has hydrated them. Before that, typed text and
 * selections would be lost.
 */
export function DisabledUntilHydrated({ children }: { children: ReactNode }) {
  return (
    <fieldset disabled ref={enable} role="none" className="contents">
      {children}
    </fieldset>
  );
}
