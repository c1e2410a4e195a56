import { QueryClientProvider } from "@tanstack/react-query";
import { type RefObject, useEffect, useMemo, useState } from "react";
import type { SettingsFormProps } from "@/lib/browser/client/forms.ts";
import { createQueryClient } from "@/lib/browser/pages/query-client.ts";
import { HostContext } from "../forms/form-context.ts";
import { surviveTranslation } from "../provider/survive-translation.ts";
import { ErrorBoundary } from "../ui/error-boundary.tsx";
import { useHydrated } from "../ui/use-hydrated.ts";
import { checkProps } from "./check-props.ts";
import { FormFailed, FormLoading } from "./form-states.tsx";
import { useHostWidgets } from "./host-widgets.tsx";
import { asGiven } from "./scoped-jsx/class-names.ts";
import { SiteForm } from "./site-form.tsx";
import { useHostColors } from "./use-host-colors.ts";

/** See lib/browser/client/forms.ts. The server renders only the loading state, since it has no session. */
export function SettingsForm(props: SettingsFormProps) {
  const { url, registry, section, keys, owner, group, shared, className } = props;
  const root = useHostColors();
  useEffect(() => (root.current ? surviveTranslation(root.current) : undefined), [root]);
  const hydrated = useHydrated();
  const [attempt, setAttempt] = useState(0);
  return (
    <div ref={root} className={asGiven(["dialboard-form", className].filter(Boolean).join(" "))}>
      <ErrorBoundary
        key={JSON.stringify([url, registry, section, keys, owner, group, shared, attempt])}
        fallback={(error) => <FormFailed error={error} onRetry={() => setAttempt(attempt + 1)} />}
      >
        {hydrated ? <FormWithCache props={props} root={root} /> : <FormLoading />}
      </ErrorBoundary>
    </div>
  );
}

/** The build has its own copy of React Query, so this provider is invisible to the host's. */
function FormWithCache({
  props,
  root,
}: {
  props: SettingsFormProps;
  root: RefObject<HTMLElement | null>;
}) {
  checkProps(props);
  const [sessionEnded, setSessionEnded] = useState(false);
  const [client] = useState(() => createQueryClient(() => setSessionEnded(true)));
  const { widgets, templates } = useHostWidgets(props);
  const host = useMemo(() => ({ widgets, templates }), [widgets, templates]);
  return (
    <QueryClientProvider client={client}>
      <HostContext.Provider value={host}>
        <SiteForm
          {...props}
          {...{ root, sessionEnded }}
          onSignedIn={() => setSessionEnded(false)}
        />
      </HostContext.Provider>
    </QueryClientProvider>
  );
}
