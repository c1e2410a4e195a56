import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { useState } from "react";
import { registryLink, withQuery } from "@/lib/browser/pages/page-urls.ts";
import type { SearchHit } from "@/lib/shared/protocol/page-replies.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { useTranslator } from "../provider/language.tsx";
import { useLeaveGuard } from "../ui/leave-guard.tsx";
import { PickerDialog } from "../ui/picker-dialog.tsx";
import { useDebounced } from "../ui/use-debounced.ts";

/** Searches every registry that the caller may see. With `memberView`, only their preferences. */
export function SearchDialog({ memberView, onClose }: { memberView: boolean; onClose(): void }) {
  const t = useTranslator();
  const { queries, href } = useDialboard();
  const { visit } = useLeaveGuard();
  const [search, setSearch] = useState("");
  const debouncedSearch = useDebounced(search, 80);
  const hits = useQuery({ ...queries.search(debouncedSearch), placeholderData: keepPreviousData });

  function linkTo({ registry, key, title }: SearchHit): string {
    if (memberView) return withQuery("/preferences", { q: title });
    const isHere = `${location.pathname}/`.startsWith(`${href(registryLink({ registry }))}/`);
    const { owner, group } = Object.fromEntries(new URLSearchParams(isHere ? location.search : ""));
    return registryLink({ registry, owner, group }, key);
  }
  return (
    <PickerDialog
      search={search}
      onClose={onClose}
      title={t("search")}
      placeholder={memberView ? t("search.yourPreferences") : "Search all registries"}
      empty={
        search
          ? t("search.noResults")
          : memberView
            ? t("search.typeWords")
            : "Type a key, a title, a tag, or words from the help."
      }
      loading={debouncedSearch !== search || hits.isFetching}
      error={hits.error}
      onSearch={setSearch}
      options={(hits.data ?? []).map((hit) => ({
        id: `${hit.registry}/${hit.key}`,
        label: hit.title,
        detail: memberView ? hit.description : `${hit.registryTitle} · ${hit.key}`,
        pick() {
          onClose();
          visit(href(linkTo(hit)));
        },
      }))}
    />
  );
}
