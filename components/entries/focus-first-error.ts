export function focusFirstError(root: HTMLElement | null): void {
  const first = root?.querySelector<HTMLElement>(
    "[data-entry] :is([aria-invalid=true], [data-attention])",
  );
  first?.focus({ preventScroll: true });
  first?.scrollIntoView({ block: "center" });
}
