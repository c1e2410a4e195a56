"use client";

import { useQuery } from "@tanstack/react-query";
import { CircleCheck } from "lucide-react";
import { LATEST_CHANGES } from "@/lib/browser/pages/api-client.ts";
import { registryLink } from "@/lib/browser/pages/page-urls.ts";
import type { Caller } from "@/lib/shared/protocol/caller.ts";
import type { Overview } from "@/lib/shared/protocol/page-replies.ts";
import { hasRole } from "@/lib/shared/protocol/roles.ts";
import { count } from "@/lib/shared/text/format-text.ts";
import { HistoryList } from "../history/history-list.tsx";
import { ProblemList } from "../problems/problem-list.tsx";
import { ScanPending } from "../problems/scan-pending.tsx";
import { ComingChanges } from "../proposals/coming-changes.tsx";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { Link } from "../provider/link.tsx";
import { Badge } from "../ui/badge.tsx";
import { PageLayout } from "../ui/page-layout.tsx";

const MAX_PROBLEMS = 5;

export function OverviewPage({ caller }: { caller: Caller }) {
  const seesAll = hasRole(caller, "viewer");
  const { queries } = useDialboard();
  const { data } = useQuery(queries.overview());
  if (!data) return <ScanPending title="Overview" />;
  const { registries, problems } = data;
  const entries = registries.reduce((sum, registry) => sum + registry.entryCount, 0);
  const hasSettings = registries.some(
    ({ kind, entryCount }) => kind === "settings" && entryCount > 0,
  );
  const size = `${count(entries, "entry", "entries")} in ${count(registries.length, "registry", "registries")}.`;
  return (
    <PageLayout
      title="Overview"
      description={
        hasSettings || !seesAll
          ? size
          : "No setting is declared yet. Add a file to lib/definitions, and restart."
      }
    >
      <div className="mt-3 space-y-9 pb-10">
        <ProblemSection problems={problems} seesAll={seesAll} />
        <ComingChanges caller={caller} />
        {Object.entries({ settings: "Settings", code: "Code" }).map(([kind, heading]) => (
          <section
            key={kind}
            hidden={!registries.some((each) => each.kind === kind)}
            className="space-y-3"
          >
            <h2 className="font-semibold text-lg">{heading}</h2>
            <ul className="grid gap-3 sm:grid-cols-2 xl:grid-cols-3">
              {registries
                .filter((registry) => registry.kind === kind)
                .map((registry) => (
                  <RegistryCard key={registry.name} registry={registry} />
                ))}
            </ul>
          </section>
        ))}
        <section className="space-y-3">
          <h2 className="flex items-baseline justify-between font-semibold text-lg">
            Latest changes
            <Link to="/history" className="link py-1 font-normal text-sm">
              All changes
            </Link>
          </h2>
          <HistoryList
            isExcerpt
            caller={caller}
            filter={LATEST_CHANGES}
            empty="Every saved change will be listed here."
          />
        </section>
      </div>
    </PageLayout>
  );
}

function ProblemSection({
  problems,
  seesAll,
}: {
  problems: Overview["problems"];
  seesAll: boolean;
}) {
  return (
    <section hidden={!seesAll && problems.length === 0} className="space-y-3">
      <h2 className="flex items-center gap-2 font-semibold text-lg">
        Problems {problems.length > 0 && <Badge tone="warn">{problems.length}</Badge>}
      </h2>
      {problems.length > 0 ? (
        <>
          <ProblemList problems={seesAll ? problems.slice(0, MAX_PROBLEMS) : problems} />
          {seesAll && (
            <Link to="/problems" className="link inline-block py-1">
              Go through {problems.length > MAX_PROBLEMS ? `all ${problems.length}` : "them"}
            </Link>
          )}
        </>
      ) : (
        <p className="flex gap-2 text-muted">
          <CircleCheck aria-hidden className="mt-0.5 size-4 shrink-0 text-good" />
          None. Every definition file loaded, and every stored value fits its schema.
        </p>
      )}
    </section>
  );
}

function RegistryCard({ registry }: { registry: Overview["registries"][number] }) {
  const { name, title, description, owner, entryCount, sharedCount, ownerCount } = registry;
  const figures = [
    [entryCount, entryCount === 1 ? "entry" : "entries"],
    ...(registry.kind === "code" || sharedCount === undefined ? [] : [[sharedCount, "modified"]]),
    ...(owner === undefined || ownerCount === undefined
      ? []
      : [[ownerCount, `${ownerCount === 1 ? "owner" : "owners"} with values`]]),
  ];
  return (
    <li className="relative flex min-w-0 flex-col gap-1.5 rounded-lg border p-4 hover:border-edge hover:bg-side">
      <p className="wrap-anywhere flex items-baseline justify-between gap-3">
        <Link
          to={registryLink({ registry: name })}
          className="font-semibold after:absolute after:inset-0"
        >
          {title}
        </Link>
        <code className="text-muted">{name}</code>
      </p>
      <p className="wrap-anywhere flex-1 text-muted text-sm">
        {description ?? (owner && `A value for each ${owner}.`)}
      </p>
      <p className="mt-3 flex gap-6">
        {figures.map(([figure, label]) => (
          <span key={label} className="text-muted text-xs">
            <span className="block font-semibold text-ink text-lg tabular-nums">
              {figure?.toLocaleString("en")}
            </span>{" "}
            {label}
          </span>
        ))}
      </p>
    </li>
  );
}
