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
import { PersonForm } from "./person-form.tsx";
import { asGiven } from "./scoped-jsx/class-names.ts";
import { useHostColors } from "./use-host-colors.ts";

/** See lib/browser/client/forms.ts. The server renders only the loading state, since it has no session. */
export function SettingsForm(props: SettingsFormProps) {
  const { url, registry, section, keys, owner, group, shared, className } = props;
  const root = useHostColors();
  useEffect(() => (root.current ? surviveTranslation(root.current) : undefined), [root]);
  const hydrated = useHydrated();
  const [attempt, setAttempt] = useState(0);
  const restart = () => setAttempt(attempt + 1);
  return (
    <div ref={root} className={asGiven(["dialboard-form", className].filter(Boolean).join(" "))}>
      <ErrorBoundary
        key={JSON.stringify([url, registry, section, keys, owner, group, shared, attempt])}
        fallback={(error) => <FormFailed error={error} onRetry={restart} />}
      >
        {hydrated ? (
          <FormWithCache form={props} root={root} onRestart={restart} />
        ) : (
          <FormLoading />
        )}
      </ErrorBoundary>
    </div>
  );
}

interface FormWithCacheProps {
  form: SettingsFormProps;
  root: RefObject<HTMLElement | null>;
  onRestart(): void;
}

/** The build has its own copy of React Query, so this provider is invisible to the host's. */
function FormWithCache({ form, root, onRestart }: FormWithCacheProps) {
  checkProps(form);
  const [client] = useState(createQueryClient);
  const { widgets, templates } = useHostWidgets(form);
  const host = useMemo(() => ({ widgets, templates }), [widgets, templates]);
  return (
    <QueryClientProvider client={client}>
      <HostContext.Provider value={host}>
        <PersonForm form={form} root={root} onRestart={onRestart} />
      </HostContext.Provider>
    </QueryClientProvider>
  );
}
