import { useQuery, useQueryClient } from "@tanstack/react-query";
import type { SettingsFormProps } from "@/lib/browser/client/forms.ts";
import { clientError } from "@/lib/shared/errors/client-errors.ts";
import type { Caller } from "@/lib/shared/protocol/caller.ts";
import { isStaff, ownerIdOf } from "@/lib/shared/protocol/grants.ts";
import { isShared, PREFERENCES, type Values } from "@/lib/shared/protocol/values.ts";
import { Editor } from "../entries/editor.tsx";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { useLiveUpdates } from "../shell/use-live-updates.ts";
import { FormEntries } from "./form-entries.tsx";
import { FormFailed, FormLoading } from "./form-states.tsx";

interface LoadedFormProps extends SettingsFormProps {
  caller: Caller;
}

/** Loads all that the form needs, and then shows it. */
export function LoadedForm({
  caller,
  section,
  keys,
  group,
  shared,
  onSaved,
  ...props
}: LoadedFormProps) {
  const client = useQueryClient();
  const { queries, site } = useDialboard();
  const detail = useQuery(queries.registry(props.registry, { section, keys }));
  const registry = detail.data;
  const ownId = props.registry === PREFERENCES ? ownerIdOf(caller) : undefined;
  const owner = props.owner ?? (shared || group !== undefined ? undefined : ownId);
  const layer = { registry: props.registry, owner, group };
  const memberView = owner !== undefined && owner === ownId;
  const needsChain = isStaff(caller) && !memberView && !isShared(layer);
  const chain = useQuery({ ...queries.chain(layer), enabled: needsChain });
  const { data: values, error } = useQuery(queries.values(layer));

  if (registry?.kind === "code") throw clientError("not_settings", { registry: registry.name });
  if (!registry || !values || (needsChain && !chain.data)) {
    const failure = detail.error ?? error ?? chain.error;
    if (!failure) return <FormLoading />;
    return (
      <FormFailed
        error={failure}
        signInUrl={site.signInUrl}
        onRetry={() => client.resetQueries()}
      />
    );
  }

  // Grants may cover different sections in different layers.
  const entries = caller.grants
    ? registry.entries.filter(({ key }) => Object.hasOwn(values, key))
    : registry.entries;

  function reportSaved(saved: Values) {
    const shown = Object.entries(saved).filter(([, { secret }]) => !secret);
    const now = Object.fromEntries(shown.map(([key, { value }]) => [key, value]));
    onSaved?.({ keys: Object.keys(saved), values: now });
  }
  return (
    <>
      <LiveUpdates account={caller.id} />
      <Editor
        key={JSON.stringify([owner, group])}
        caller={caller}
        registry={registry}
        owner={owner}
        group={group}
        entries={entries}
        values={values}
        error={error}
        memberView={memberView}
        embeddedAs={JSON.stringify([section, keys])}
        onSaved={reportSaved}
      >
        <FormEntries
          values={values}
          section={section}
          registry={{ ...registry, entries }}
          isFlat={keys !== undefined}
        />
      </Editor>
    </>
  );
}

function LiveUpdates({ account }: { account: string }) {
  useLiveUpdates(account);
  return null;
}
