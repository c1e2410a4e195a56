"use client";

import { useMutation, useQueryClient, useSuspenseQuery } from "@tanstack/react-query";
import { useState } from "react";
import type { WebhookInfo } from "@/lib/shared/protocol/webhook-replies.ts";
import { count } from "@/lib/shared/text/format-text.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { Badge } from "../ui/badge.tsx";
import { Button } from "../ui/button.tsx";
import { ConfirmDialog } from "../ui/confirm-dialog.tsx";
import { Notice } from "../ui/notice.tsx";
import { PageLayout } from "../ui/page-layout.tsx";
import { Time } from "../ui/time.tsx";
import { useHydrated } from "../ui/use-hydrated.ts";

const STATES = {
  current: ["Up to date", "plain"],
  sending: ["Sending", "accent"],
  failing: ["Failing", "danger"],
  broken: ["Can't be used", "danger"],
} as const;

export function WebhooksPage() {
  const { data, error } = useSuspenseQuery(useDialboard().queries.webhooks());
  return (
    <PageLayout
      title="Webhooks"
      description="They are declared in code, and get their events in order."
    >
      <div className="mt-1 pb-10">
        {error && (
          <Notice tone="warn" role="status" className="mb-3">
            This may be out of date. {error.message}
          </Notice>
        )}
        {data.map((webhook) => (
          <WebhookRow key={webhook.name} webhook={webhook} />
        ))}
      </div>
    </PageLayout>
  );
}

function WebhookRow({ webhook }: { webhook: WebhookInfo }) {
  const { name, host, registries, state, problem, next } = webhook;
  const { api, queries } = useDialboard();
  const client = useQueryClient();
  const hydrated = useHydrated();
  const [skipping, setSkipping] = useState<{ event: string } | { all: true }>();
  const {
    mutate,
    data: outcome,
    error,
    isPending,
  } = useMutation({
    mutationFn: (action: () => Promise<string>) => action(),
    onSettled: () => client.invalidateQueries(queries.webhooks()),
  });
  async function test() {
    const { delivered, message } = await api.testWebhook(name);
    if (!delivered) throw new Error(`The test failed. ${message}`);
    return "The test was delivered.";
  }
  const [label, tone] = STATES[state];

  return (
    <article
      data-webhook={name}
      className="wrap-anywhere grid gap-x-8 gap-y-2 border-t py-3.5 md:grid-cols-[13rem_minmax(0,1fr)]"
    >
      <header className="space-y-0.5 text-muted text-sm">
        <h2 className="flex flex-wrap items-center gap-x-2 font-medium text-base text-ink">
          {name} <Badge tone={tone}>{label}</Badge>
        </h2>
        {host && <p>{host}</p>}
        {host && <p>{registries ? `Only ${registries.join(", ")}` : "All registries"}</p>}
      </header>
      <div className="space-y-2.5 text-sm">
        {problem && <Notice tone="danger">{problem} Its events are kept until it is fixed.</Notice>}
        <DeliveryStatus webhook={webhook} />
        {!problem && (
          <fieldset disabled={!hydrated || isPending} className="flex flex-wrap items-center gap-2">
            <Button small onClick={() => mutate(test)}>
              Send a test
            </Button>
            {next && state === "failing" && (
              <>
                <Button small onClick={() => mutate(() => api.retryWebhook(name).then(() => ""))}>
                  Retry now
                </Button>
                <Button small onClick={() => setSkipping({ event: next.id })}>
                  Skip this event…
                </Button>
                <Button small onClick={() => setSkipping({ all: true })}>
                  Skip all…
                </Button>
              </>
            )}
            <p role="status" className={error ? "text-danger" : "text-good"}>
              {error?.message ?? outcome}
            </p>
          </fieldset>
        )}
      </div>
      {skipping && (
        <ConfirmDialog
          danger
          title={"all" in skipping ? "Skip all events that wait?" : "Skip this event?"}
          confirm="Skip"
          onClose={() => setSkipping(undefined)}
          onConfirm={() => mutate(() => api.skipWebhook(name, skipping).then(() => "Skipped."))}
        >
          <p className="text-muted">
            What is skipped is never sent to “{name}”. It stays in the history.
          </p>
        </ConfirmDialog>
      )}
    </article>
  );
}

function DeliveryStatus({ webhook }: { webhook: WebhookInfo }) {
  const { state, next, attempts, retryAt, deliveredAt, failures } = webhook;
  return (
    <>
      <p className="text-muted">
        {deliveredAt ? (
          <>
            Last delivery: <Time at={deliveredAt} />
          </>
        ) : (
          "Nothing has been delivered yet."
        )}
      </p>
      {next && state === "failing" && (
        <Notice tone="danger">
          <p>
            The event <code>{next.type}</code> of <Time at={next.timestamp} /> has failed{" "}
            {count(attempts, "time")}, and later ones wait behind it.{" "}
            {retryAt && (
              <>
                Next try: <Time at={retryAt} />
              </>
            )}
          </p>
        </Notice>
      )}
      {failures.length > 0 && (
        <details open={state === "failing"}>
          <summary className="w-fit rounded-sm py-1 text-muted">Latest failures</summary>
          <ul className="space-y-0.5">
            {failures.map(({ at, message }) => (
              <li key={at}>
                <span className="text-muted">
                  <Time at={at} /> ·{" "}
                </span>
                {message}
              </li>
            ))}
          </ul>
        </details>
      )}
    </>
  );
}
