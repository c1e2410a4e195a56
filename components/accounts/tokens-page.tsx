"use client";

import { useMutation, useQueryClient, useSuspenseQuery } from "@tanstack/react-query";
import { Plus } from "lucide-react";
import { useState } from "react";
import type { Caller } from "@/lib/shared/protocol/caller.ts";
import type { TokenInfo } from "@/lib/shared/protocol/replies.ts";
import { titleFromName } from "@/lib/shared/text/format-text.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { Badge } from "../ui/badge.tsx";
import { Button } from "../ui/button.tsx";
import { ConfirmDialog } from "../ui/confirm-dialog.tsx";
import { Empty } from "../ui/empty.tsx";
import { Notice } from "../ui/notice.tsx";
import { PageLayout } from "../ui/page-layout.tsx";
import { Time } from "../ui/time.tsx";
import { useHydrated } from "../ui/use-hydrated.ts";
import { GrantList } from "./grant-list.tsx";
import { NewTokenDialog } from "./new-token-dialog.tsx";
import { useRegistryTitles } from "./use-titles.ts";

export function TokensPage({ caller }: { caller: Caller }) {
  const { api, queries } = useDialboard();
  const client = useQueryClient();
  const hydrated = useHydrated();
  const list = useSuspenseQuery(queries.tokens());
  const [creating, setCreating] = useState(false);
  const [revoking, setRevoking] = useState<TokenInfo>();
  const refresh = () => client.invalidateQueries(queries.tokens());
  const revoke = useMutation({ mutationFn: api.revokeToken, onSuccess: refresh });
  const error = revoke.error ?? list.error;

  return (
    <fieldset disabled={!hydrated} className="contents">
      <PageLayout
        title="API tokens"
        description="Scripts and applications send a token in place of signing in."
        actions={
          <Button variant="primary" icon={Plus} onClick={() => setCreating(true)}>
            New token
          </Button>
        }
      >
        <div className="mt-2 space-y-4 pb-10">
          {error && (
            <Notice tone="danger" role="alert">
              {error.message}
            </Notice>
          )}
          {list.data.length === 0 ? (
            <Empty title="No tokens yet">Create one to read or change values over HTTP.</Empty>
          ) : (
            <table className="data-table">
              <thead>
                <tr>
                  <th>Name</th>
                  <th>Role</th>
                  <th>Created</th>
                  <th>Expires</th>
                  <th className="text-end">Status</th>
                </tr>
              </thead>
              <tbody>
                {list.data.map((token) => (
                  <TokenRow key={token.id} token={token} onRevoke={() => setRevoking(token)} />
                ))}
              </tbody>
            </table>
          )}
        </div>
        {creating && (
          <NewTokenDialog
            hasAccounts={!caller.host}
            onCreated={refresh}
            onClose={() => setCreating(false)}
          />
        )}
        {revoking && (
          <ConfirmDialog
            danger
            title={`Revoke “${revoking.name}”?`}
            confirm="Revoke token"
            onClose={() => setRevoking(undefined)}
            onConfirm={() => revoke.mutate(revoking.id)}
          >
            <p className="text-muted">
              Whatever uses it stops working at once. This can't be undone.
            </p>
          </ConfirmDialog>
        )}
      </PageLayout>
    </fieldset>
  );
}

function TokenRow({ token, onRevoke }: { token: TokenInfo; onRevoke(): void }) {
  const { name, user, registries, role, createdAt, expiresAt, status } = token;
  const titleOf = useRegistryTitles();
  return (
    <tr>
      <th scope="row" className="wrap-anywhere">
        <span className="block font-medium">{name}</span>
        {user && <span className="block text-muted text-sm">Acts as {user}</span>}
        {registries && (
          <span className="block text-muted text-sm">
            Only {registries.map(titleOf).join(", ")}
          </span>
        )}
      </th>
      <td>
        {titleFromName(role)} {token.readSecrets && <Badge tone="warn">Reads secrets</Badge>}
        <GrantList holder={token} />
      </td>
      <td className="text-muted max-md:hidden">
        <Time dayOnly at={createdAt} />
      </td>
      <td className="text-muted max-md:before:content-['Expires:_']">
        {expiresAt ? <Time dayOnly at={expiresAt} /> : "Never"}
      </td>
      <td className="text-end max-md:ms-auto">
        {status === "active" ? (
          <Button small onClick={onRevoke}>
            Revoke
          </Button>
        ) : (
          <Badge>{titleFromName(status)}</Badge>
        )}
      </td>
    </tr>
  );
}
