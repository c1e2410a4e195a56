"use client";

import { useMemo } from "react";
import type { RegistryListing } from "@/lib/shared/protocol/page-replies.ts";
import { PageLayout } from "../ui/page-layout.tsx";
import { useHydrated } from "../ui/use-hydrated.ts";
import { useUrlState } from "../ui/use-url-state.ts";
import { Listing } from "./listing.tsx";

export function InspectorPage({ registries }: { registries: RegistryListing[] }) {
  const hydrated = useHydrated();
  const { state, change } = useUrlState({ q: "", registry: "" });
  const chosen = useMemo(
    () => registries.filter(({ name }) => state.registry === "" || name === state.registry),
    [registries, state.registry],
  );
  return (
    <PageLayout title="Inspector" description="Everything that is registered, and where from.">
      <Listing registries={chosen} query={state.q} onQuery={(q) => change({ q })}>
        <fieldset disabled={!hydrated} className="w-full sm:w-56">
          <select
            aria-label="Registry"
            className="control"
            value={state.registry}
            onChange={(event) => change({ registry: event.target.value })}
          >
            <option value="">All registries</option>
            {registries.map(({ name, title }) => (
              <option key={name} value={name}>
                {title}
              </option>
            ))}
          </select>
        </fieldset>
      </Listing>
    </PageLayout>
  );
}
