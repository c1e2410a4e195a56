"use client";

import { HydrationBoundary } from "@tanstack/react-query";
import { type ReactNode, useMemo } from "react";

/** The state is passed as JSON text, because React's serialization drops a key named __proto__. */
export function Hydrate({ state, children }: { state: string; children: ReactNode }) {
  const parsed = useMemo(() => JSON.parse(state), [state]);
  return <HydrationBoundary state={parsed}>{children}</HydrationBoundary>;
}
