"use client";

import { HydrationBoundary } from "@tanstack/react-query";
import { type ReactNode, useMemo } from "react";

/** The state travels as JSON text, because React's own format drops a key named __proto__. */
export function Hydrate({ state, children }: { state: string; children: ReactNode }) {
  const parsed = useMemo(() => JSON.parse(state), [state]);
  return <HydrationBoundary state={parsed}>{children}</HydrationBoundary>;
}
