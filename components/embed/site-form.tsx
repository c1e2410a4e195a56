import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { type RefObject, Suspense, useLayoutEffect } from "react";
import { readableAccent } from "@/lib/browser/pages/accent-colors.ts";
import { createQueries } from "@/lib/browser/pages/queries.ts";
import { directionOf } from "@/lib/shared/messages/language-tags.ts";
import { ENGLISH } from "@/lib/shared/messages/translator.ts";
import { DialboardProvider } from "../provider/dialboard-provider.tsx";
import { LanguageProvider } from "../provider/language.tsx";
import { languagesOf, useApi } from "../provider/use-api.ts";
import { useLabelsIn } from "../shell/use-labels-in.ts";
import { FormFailed, FormLoading } from "./form-states.tsx";
import { LoadedForm, type LoadedFormProps } from "./loaded-form.tsx";

interface SiteFormProps extends LoadedFormProps {
  /** The outermost element, which has the colours and the language. */
  root: RefObject<HTMLElement | null>;
}

/** Loads the site's colour and the reader's language, and shows the form with them. */
export function SiteForm({ root, ...props }: SiteFormProps) {
  const basePath = new URL(props.url || "/", location.href).pathname.replace(/\/+$/, "");
  const queries = createQueries(useApi(undefined, basePath));
  const {
    data: site,
    error,
    refetch,
  } = useQuery({ ...queries.site(props.locale), placeholderData: keepPreviousData });
  // It needs no language, so it need not wait.
  useQuery(queries.me());
  const api = useApi(site, basePath);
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
    <DialboardProvider {...{ api, site, basePath }}>
      <LanguageProvider language={site.language ?? ENGLISH}>
        <Suspense fallback={<FormLoading />}>
          <LoadedForm {...props} />
        </Suspense>
      </LanguageProvider>
    </DialboardProvider>
  );
}
