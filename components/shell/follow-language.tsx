import { useQuery } from "@tanstack/react-query";
import { useEffect } from "react";
import { useDialboard, useRouter } from "../provider/dialboard-provider.tsx";
import { useTranslator } from "../provider/language.tsx";
import { languagesOf } from "../provider/use-api.ts";
import { useLatest } from "../ui/use-latest.ts";
import { useLabelsIn } from "./use-labels-in.ts";

/** Draws the page again, with its drafts, when the reader's language preference changes. */
export function FollowLanguage() {
  const { queries, site } = useDialboard();
  const { language, direction } = useTranslator();
  const refresh = useLatest(useRouter().useNavigation().refresh);
  const { data } = useQuery({ ...queries.site(), initialData: site });
  const shown = languagesOf(site);
  const latest = languagesOf(data);

  useLabelsIn(shown);
  useEffect(() => {
    if (shown !== latest) refresh();
  }, [shown, latest, refresh]);
  useEffect(() => {
    Object.assign(document.documentElement, { lang: language, dir: direction });
  }, [language, direction]);
  return null;
}
