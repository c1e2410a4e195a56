import { usePrefetchQuery, useQueryClient } from "@tanstack/react-query";
import { lazy, type RefObject, Suspense, useEffect, useState } from "react";
import type { SettingsFormProps } from "@/lib/browser/client/forms.ts";
import { signInWatchOf } from "@/lib/browser/client/sign-in-watch.ts";
import { browserFetch, createApiClient } from "@/lib/browser/pages/api-client.ts";
import { createQueries } from "@/lib/browser/pages/queries.ts";
import { hasCode } from "@/lib/shared/errors/dialboard-error.ts";
import type { Caller } from "@/lib/shared/protocol/caller.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { guardCachedPage, usePerson, usePresence } from "../provider/use-person.ts";
import { Notice } from "../ui/notice.tsx";
import { FormFailed, FormLoading } from "./form-states.tsx";
import { LoadedForm } from "./loaded-form.tsx";
import { SiteFrame } from "./site-frame.tsx";

const SessionEnded = lazy(async () => ({
  default: (await import("../shell/session-ended.tsx")).SessionEnded,
}));

const RETRY_MS = 2000;

interface PersonFormProps {
  form: SettingsFormProps;
  /** The outermost element. */
  root: RefObject<HTMLElement | null>;
  /** Starts the form afresh, for whoever is signed in then. */
  onRestart(): void;
}

/** Who was signed in when the form started, or why that is not known. */
interface FirstAnswer {
  caller?: Caller;
  error?: unknown;
}

/** Asks who is signed in, and shows the form to that person alone. */
export function PersonForm(props: PersonFormProps) {
  const { url, locale } = props.form;
  const basePath = new URL(url || "/", location.href).pathname.replace(/\/+$/, "");
  const [answer, setAnswer] = useState<FirstAnswer>();
  useEffect(() => {
    signInWatchOf(basePath)
      .ask()
      .then(
        (caller) => setAnswer((first) => first ?? { caller }),
        (error: unknown) => setAnswer((first) => first ?? { error }),
      );
  }, [basePath]);
  if (!answer) return <PrefetchSite basePath={basePath} locale={locale} />;
  return <FormFor {...props} {...answer} basePath={basePath} />;
}

/** The site need not wait for the answer. */
function PrefetchSite({ basePath, locale }: { basePath: string; locale: string | undefined }) {
  usePrefetchQuery(createQueries(createApiClient(browserFetch, basePath)).site(locale));
  return <FormLoading />;
}

function FormFor(props: PersonFormProps & FirstAnswer & { basePath: string }) {
  const { form, root, onRestart, caller, error, basePath } = props;
  const person = usePerson(caller, basePath);
  const presence = usePresence(person, useQueryClient());
  useEffect(() => person.follow(), [person]);
  useEffect(
    () => (root.current ? guardCachedPage(person, root.current) : undefined),
    [person, root],
  );
  useEffect(() => {
    if (presence === "outdated") onRestart();
  }, [presence, onRestart]);

  if (presence === "outdated") return <FormLoading />;
  return (
    <SiteFrame person={person} basePath={basePath} locale={form.locale} root={root}>
      <Suspense fallback={<FormLoading />}>
        {!caller && <NoCaller error={error} onRetry={onRestart} />}
        {caller && presence === "here" && <LoadedForm {...form} caller={caller} />}
        {presence === "away" && (
          <Notice tone="info" role="status">
            <SessionEnded />
          </Notice>
        )}
      </Suspense>
    </SiteFrame>
  );
}

function NoCaller({ error, onRetry }: { error: unknown; onRetry(): void }) {
  const { site, person } = useDialboard();
  useEffect(() => {
    if (!hasCode(error, "unavailable")) return;
    const timer = setInterval(person.check, RETRY_MS);
    return () => clearInterval(timer);
  }, [error, person]);
  return <FormFailed error={error} signInUrl={site.signInUrl} onRetry={onRetry} />;
}
