import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { type ReactNode, type RefObject, useLayoutEffect } from "react";
import { readableAccent } from "@/lib/browser/pages/accent-colors.ts";
import type { PagePerson } from "@/lib/browser/pages/page-person.ts";
import { createQueries } from "@/lib/browser/pages/queries.ts";
import { directionOf } from "@/lib/shared/messages/language-tags.ts";
import { ENGLISH } from "@/lib/shared/messages/translator.ts";
import { DialboardProvider } from "../provider/dialboard-provider.tsx";
import { LanguageProvider } from "../provider/language.tsx";
import { languagesOf, useApi } from "../provider/use-api.ts";
import { useLabelsIn } from "../shell/use-labels-in.ts";
import { FormFailed, FormLoading } from "./form-states.tsx";

interface SiteFrameProps {
  person: PagePerson;
  basePath: string;
  locale: string | undefined;
  /** The outermost element, which has the colours and the language. */
  root: RefObject<HTMLElement | null>;
  children: ReactNode;
}

/** Loads the site's colour and the reader's language, and shows the form with them. */
export function SiteFrame({ person, basePath, locale, root, children }: SiteFrameProps) {
  const queries = createQueries(useApi(person, undefined, basePath));
  const {
    data: site,
    error,
    refetch,
  } = useQuery({
    ...queries.site(locale),
    placeholderData: keepPreviousData,
    // Not "always", since it has just been prefetched.
    refetchOnMount: true,
  });
  const api = useApi(person, site, basePath);
  useLabelsIn(languagesOf(site));

  useLayoutEffect(() => {
    if (!site || !root.current) return;
    const { name } = site.language ?? ENGLISH;
    Object.assign(root.current, { lang: name, dir: directionOf(name) });
    if (site.accent)
      root.current.style.setProperty("--dlb-site-accent", readableAccent(site.accent));
  }, [site, root]);

  if (!site)
    return error ? <FormFailed error={error} onRetry={() => refetch()} /> : <FormLoading />;
  return (
    <DialboardProvider api={api} person={person} site={site} basePath={basePath}>
      <LanguageProvider language={site.language ?? ENGLISH}>{children}</LanguageProvider>
    </DialboardProvider>
  );
}
