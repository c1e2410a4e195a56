import { useSyncExternalStore } from "react";
import { DialboardProvider, type Router } from "../provider/dialboard-provider.tsx";
import { useApi } from "../provider/use-api.ts";
import { usePerson } from "../provider/use-person.ts";
import { CallerShell } from "../shell/caller-shell.tsx";
import {
  ErrorLayout,
  FailedPage,
  ForbiddenPage,
  NotFoundPage,
  SignedOutPage,
  WrongAddressPage,
} from "../shell/error-pages.tsx";
import { Hydrate } from "../shell/hydrate.tsx";
import { SessionProvider } from "../shell/session-provider.tsx";
import { ErrorBoundary } from "../ui/error-boundary.tsx";
import type { Visit, Visits } from "./visits.ts";

const ERROR_PAGES = {
  failed: <FailedPage />,
  forbidden: <ForbiddenPage />,
  not_found: <NotFoundPage />,
  signed_out: <SignedOutPage />,
};

function Content({ data: { content }, page }: Omit<Visit, "id">) {
  if (content.status === "ok") return <Hydrate state={content.state}>{page}</Hydrate>;
  if (content.status === "malformed") return <WrongAddressPage reason={content.message} />;
  return ERROR_PAGES[content.status];
}

/** Draws the current page, with the same layouts as the Next app. */
export function App({ visits, router }: { visits: Visits; router: Router }) {
  const data = useSyncExternalStore(visits.subscribe, () => visits.current().data);
  const { page, pathname } = visits.current();
  const { caller, theme, registries, site, basePath } = data;
  const person = usePerson(caller, basePath);
  const api = useApi(person, site, basePath);
  const content = (
    <ErrorBoundary key={pathname} fallback={() => ERROR_PAGES.failed}>
      <Content data={data} page={page} />
    </ErrorBoundary>
  );
  return (
    <DialboardProvider api={api} person={person} site={site} router={router} basePath={basePath}>
      <SessionProvider caller={caller} theme={theme}>
        {caller && registries ? (
          <CallerShell caller={caller} registries={registries}>
            {content}
          </CallerShell>
        ) : page ? (
          content
        ) : (
          <ErrorLayout>{content}</ErrorLayout>
        )}
      </SessionProvider>
    </DialboardProvider>
  );
}
