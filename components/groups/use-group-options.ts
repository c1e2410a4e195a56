import { keepPreviousData, useInfiniteQuery } from "@tanstack/react-query";
import { Users } from "lucide-react";
import { distinctText } from "@/lib/shared/text/invisible.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import type { PickerOption } from "../ui/picker-dialog.tsx";
import { groupPath } from "./use-group-title.ts";

/** A registry's groups as options for a picker: a tree, or while searching a list of paths. */
export function useGroupOptions(
  registry: string,
  search: string,
  current: string | undefined,
  pick: (id: string) => void,
) {
  const { queries } = useDialboard();
  const list = useInfiniteQuery({
    ...queries.groups(registry, search),
    placeholderData: keepPreviousData,
  });
  const groups = list.data?.pages.flatMap((page) => page.groups) ?? [];
  const options = groups.map(
    ({ id, title, level, around = [] }): PickerOption => ({
      id: `group:${id}`,
      label: groupPath([...around, title]),
      detail: title === id ? undefined : distinctText(id),
      icon: Users,
      level: search === "" ? level : 0,
      current: id === current,
      pick: () => pick(id),
    }),
  );
  if (list.hasNextPage)
    options.push({ id: "more groups", label: "Show more groups…", pick: list.fetchNextPage });
  return { options, isFetching: list.isFetching, error: list.error };
}
