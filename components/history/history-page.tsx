"use client";

import { History } from "lucide-react";
import { type ReactNode, useState } from "react";
import { BLANK_HISTORY_FILTER, historyFor } from "@/lib/browser/pages/api-client.ts";
import type { Caller } from "@/lib/shared/protocol/caller.ts";
import { ACCOUNTS, TOKENS } from "@/lib/shared/protocol/changes.ts";
import { isStaff } from "@/lib/shared/protocol/grants.ts";
import type { RegistrySummary } from "@/lib/shared/protocol/replies.ts";
import { hasRole } from "@/lib/shared/protocol/roles.ts";
import { useTranslator } from "../provider/language.tsx";
import { Button } from "../ui/button.tsx";
import { localTime } from "../ui/local-time.ts";
import { PageLayout } from "../ui/page-layout.tsx";
import { useDebounced } from "../ui/use-debounced.ts";
import { useHydrated } from "../ui/use-hydrated.ts";
import { useUrlState } from "../ui/use-url-state.ts";
import { HistoryList } from "./history-list.tsx";
import { RestoreDialog } from "./restore-dialog.tsx";

export function HistoryPage({
  caller,
  registries,
}: {
  caller: Caller;
  registries: RegistrySummary[];
}) {
  const t = useTranslator();
  const hydrated = useHydrated();
  const { state: filter, change } = useUrlState(BLANK_HISTORY_FILTER);
  const debouncedFilter = useDebounced(filter, 200);
  const [restoring, setRestoring] = useState(false);
  const [status, setStatus] = useState("");
  const seesOthers = isStaff(caller);
  const isFiltered = Object.values(filter).some(Boolean);
  const noMatch = seesOthers
    ? "None match these filters. Keys and owner ids must match exactly."
    : t("history.noneThen");

  return (
    <PageLayout
      title={t("history")}
      description={seesOthers ? "Who changed what, when and why." : t("history.about")}
      actions={
        hasRole(caller, "operator") && (
          <Button icon={History} aria-disabled={!hydrated} onClick={() => setRestoring(true)}>
            Restore to a point in time…
          </Button>
        )
      }
    >
      <HistoryFilters caller={caller} registries={registries} filter={filter} change={change} />
      <p role="status" className="text-good text-sm not-empty:pb-3">
        {status}
      </p>
      <div className="pb-10">
        <HistoryList
          caller={caller}
          filter={historyFor(caller, debouncedFilter)}
          empty={isFiltered ? noMatch : t("history.noneYet")}
        />
      </div>
      {restoring && (
        <RestoreDialog
          registries={registries}
          initial={filter.registry}
          onDone={setStatus}
          onClose={() => setRestoring(false)}
        />
      )}
    </PageLayout>
  );
}

interface HistoryFiltersProps {
  caller: Caller;
  registries: RegistrySummary[];
  filter: typeof BLANK_HISTORY_FILTER;
  change(fields: Partial<typeof BLANK_HISTORY_FILTER>): void;
}

function HistoryFilters({ caller, registries, filter, change }: HistoryFiltersProps) {
  const t = useTranslator();
  const hydrated = useHydrated();
  const seesOthers = isStaff(caller);
  const access = hasRole(caller, "admin")
    ? [
        ...(caller.host ? [] : [{ name: ACCOUNTS, title: "Accounts" }]),
        { name: TOKENS, title: "Tokens" },
      ]
    : [];

  const text = (name: "key" | "owner" | "group" | "author") => (
    <input
      className="control"
      value={filter[name]}
      onChange={(event) => change({ [name]: event.target.value })}
    />
  );
  // The URL holds UTC timestamps, so that a shared link means the same in every time zone.
  const day = (name: "from" | "until", time: string) => (
    <input
      type="date"
      className="control"
      max="9999-12-31"
      value={
        hydrated && Date.parse(filter[name]) ? localTime(new Date(filter[name])).slice(0, 10) : ""
      }
      onChange={({ target }) =>
        change({ [name]: target.value && new Date(`${target.value}T${time}`).toISOString() })
      }
    />
  );

  return (
    <fieldset
      disabled={!hydrated}
      className="mt-1 mb-5 grid grid-cols-2 gap-2 sm:grid-cols-3 xl:grid-cols-6"
    >
      <legend className="sr-only">{t("history.filters")}</legend>
      {seesOthers && (
        <>
          <Filter label="Registry">
            <select
              aria-label="Registry"
              className="control"
              value={filter.registry}
              onChange={(event) => change({ registry: event.target.value })}
            >
              <option value="">All</option>
              {[...registries, ...access].map(({ name, title }) => (
                <option key={name} value={name}>
                  {title}
                </option>
              ))}
            </select>
          </Filter>
          <Filter label="Key">{text("key")}</Filter>
          {filter.group ? (
            <Filter label="Group id">{text("group")}</Filter>
          ) : (
            <Filter label="Owner id">{text("owner")}</Filter>
          )}
          <Filter label="Author">{text("author")}</Filter>
        </>
      )}
      <Filter label={t("history.from")}>{day("from", "00:00")}</Filter>
      <Filter label={t("history.until")}>{day("until", "23:59:59.999")}</Filter>
      {seesOthers && !filter.owner && !filter.group && (
        <label className="col-span-full flex min-h-7 w-fit items-center gap-2 text-sm">
          <input
            type="checkbox"
            className="size-4"
            checked={filter.personal !== ""}
            onChange={({ target }) => change({ personal: target.checked ? "true" : "" })}
          />
          Include people's own preferences
        </label>
      )}
    </fieldset>
  );
}

function Filter({ label, children }: { label: string; children: ReactNode }) {
  return (
    // biome-ignore lint/a11y/noLabelWithoutControl: the control is among the children.
    <label className="min-w-0 space-y-0.5">
      <span className="block text-muted text-xs">{label}</span>
      {children}
    </label>
  );
}
