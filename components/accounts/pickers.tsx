import { keepPreviousData, useInfiniteQuery, useQuery } from "@tanstack/react-query";
import { useState } from "react";
import type { RegistrySummary } from "@/lib/shared/protocol/replies.ts";
import { distinctText } from "@/lib/shared/text/invisible.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { PickerDialog, type PickerOption } from "../ui/picker-dialog.tsx";
import { useDebounced } from "../ui/use-debounced.ts";
import { sectionTitle } from "./use-titles.ts";

interface ChoosingProps<Value> {
  current?: Value | undefined;
  onPick(value: Value): void;
  onClose(): void;
}

function matching(options: PickerOption[], search: string): PickerOption[] {
  const wanted = search.trim().toLowerCase();
  return options.filter(({ label, detail = "" }) =>
    `${label}\n${detail}`.toLowerCase().includes(wanted),
  );
}

export function RegistryPicker({
  offers,
  current,
  onPick,
  onClose,
}: ChoosingProps<string> & { offers(registry: RegistrySummary): boolean }) {
  const { data = [], isPending, error } = useQuery(useDialboard().queries.registries());
  const [search, setSearch] = useState("");
  const options = data.filter(offers).map(({ name, title, kind }) => ({
    id: name,
    label: title,
    detail: kind === "code" ? `${name} · holds code` : name,
    current: name === current,
    pick: () => onPick(name),
  }));
  return (
    <PickerDialog
      title="Choose a registry"
      placeholder="Search registries"
      empty="No registry matches."
      search={search}
      options={matching(options, search)}
      loading={isPending}
      error={error}
      onSearch={setSearch}
      onClose={onClose}
    />
  );
}

export const WHOLE_REGISTRY = "Everything";

/** Null stands for the whole registry. */
export function SectionPicker({
  registry,
  current,
  onPick,
  onClose,
}: ChoosingProps<string | null> & { registry: string }) {
  const { data, isPending, error } = useQuery(useDialboard().queries.outline(registry));
  const [search, setSearch] = useState("");
  const sections = data?.sections ?? [];
  const whole = {
    id: "",
    label: WHOLE_REGISTRY,
    current: current === null,
    pick: () => onPick(null),
  };
  const options = sections.map(({ key }) => ({
    id: key,
    label: sectionTitle(sections, key),
    detail: key,
    current: key === current,
    pick: () => onPick(key),
  }));
  return (
    <PickerDialog
      title="Choose a section"
      placeholder="Search sections"
      empty="No section matches."
      search={search}
      // Left out of a search, so that Enter after a few letters never chooses the whole registry.
      options={search === "" ? [whole, ...options] : matching(options, search)}
      loading={isPending}
      error={error}
      onSearch={setSearch}
      onClose={onClose}
    />
  );
}

/** `kind` is the registry's kind of owner, such as "user". */
export function OwnerPicker({
  registry,
  kind,
  current,
  onPick,
  onClose,
}: ChoosingProps<string> & { registry: string; kind: string }) {
  const [search, setSearch] = useState("");
  const debounced = useDebounced(search, 120);
  const list = useInfiniteQuery({
    ...useDialboard().queries.owners(registry, debounced),
    placeholderData: keepPreviousData,
  });
  const owners = list.data?.pages.flatMap((page) => page.owners) ?? [];
  const options = owners.map(
    ({ id, label, email }): PickerOption => ({
      id: `owner:${id}`,
      label: distinctText(label),
      detail: email ?? (id === label ? undefined : distinctText(id)),
      current: id === current,
      pick: () => onPick(id),
    }),
  );
  if (list.hasNextPage) options.push({ id: "more", label: "Show more…", pick: list.fetchNextPage });
  // Owners' ids come from other applications, so Dialboard may not have seen this one yet.
  const isListed = owners.some(({ id, email, label }) => [id, email, label].includes(search));
  if (search !== "" && !isListed)
    options.push({
      id: "unlisted",
      label: `Use “${distinctText(search)}” as the id`,
      detail: `For a ${kind} that is not listed`,
      pick: () => onPick(search),
    });
  return (
    <PickerDialog
      title={`Choose a ${kind}`}
      placeholder="Search by name or id"
      empty="Nobody is listed yet. Type an id."
      search={search}
      options={options}
      loading={debounced !== search || list.isFetching}
      error={list.error}
      onSearch={setSearch}
      onClose={onClose}
    />
  );
}
