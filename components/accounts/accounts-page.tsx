"use client";

import {
  keepPreviousData,
  useInfiniteQuery,
  useMutation,
  useQueryClient,
} from "@tanstack/react-query";
import { Plus } from "lucide-react";
import { useState } from "react";
import type { Caller } from "@/lib/shared/protocol/caller.ts";
import { useDialboard, useRouter } from "../provider/dialboard-provider.tsx";
import { Button } from "../ui/button.tsx";
import { Empty } from "../ui/empty.tsx";
import { Notice } from "../ui/notice.tsx";
import { PageLayout } from "../ui/page-layout.tsx";
import { SearchBox } from "../ui/search-box.tsx";
import { useDebounced } from "../ui/use-debounced.ts";
import { useHydrated } from "../ui/use-hydrated.ts";
import { AccountRow } from "./account-row.tsx";
import { NewAccountDialog } from "./new-account-dialog.tsx";

export function AccountsPage({ caller }: { caller: Caller }) {
  const { queries } = useDialboard();
  const client = useQueryClient();
  const { refresh } = useRouter().useNavigation();
  const hydrated = useHydrated();
  const [search, setSearch] = useState("");
  const [adding, setAdding] = useState(false);
  const [status, setStatus] = useState("");
  const list = useInfiniteQuery({
    ...queries.accounts(useDebounced(search, 150)),
    placeholderData: keepPreviousData,
  });
  const accounts = list.data?.pages.flatMap((page) => page.accounts) ?? [];

  const change = useMutation({
    mutationFn: (work: () => Promise<string>) => work(),
    onMutate: () => setStatus(""),
    onSuccess: changed,
  });
  async function changed(message: string) {
    change.reset();
    setStatus(message);
    await client.invalidateQueries({ queryKey: ["accounts"] });
    // An admin who changes their own account may lose access to this page.
    refresh();
  }
  const error = change.error ?? list.error;

  return (
    <fieldset disabled={!hydrated} className="contents">
      <PageLayout
        title="Accounts"
        description="Who can sign in, and what each may do."
        actions={
          <Button variant="primary" icon={Plus} onClick={() => setAdding(true)}>
            Add account
          </Button>
        }
      >
        <div className="space-y-4 pb-10">
          <div className="flex flex-wrap items-center gap-x-4 gap-y-2">
            <div className="flex w-full max-w-sm">
              <SearchBox label="Search accounts" value={search} onChange={setSearch} />
            </div>
            <p role="status" className="text-good text-sm">
              {status}
            </p>
          </div>
          {error && (
            <Notice tone="danger" role="alert">
              {error.message}
            </Notice>
          )}
          {accounts.length > 0 && (
            <table className="data-table" aria-busy={list.isFetching}>
              <thead>
                <tr>
                  <th>Account</th>
                  <th>Role</th>
                  <th>
                    <span className="sr-only">Actions</span>
                  </th>
                </tr>
              </thead>
              <tbody>
                {accounts.map((account) => (
                  <AccountRow
                    key={account.id}
                    account={account}
                    isSelf={account.id === caller.id}
                    onChanged={changed}
                    run={change.mutate}
                  />
                ))}
              </tbody>
            </table>
          )}
          {list.isSuccess && accounts.length === 0 && (
            <Empty title="No account matches">Try part of a name or an email.</Empty>
          )}
          {list.hasNextPage && <Button onClick={() => list.fetchNextPage()}>Show more</Button>}
        </div>
        {adding && <NewAccountDialog onAdded={changed} onClose={() => setAdding(false)} />}
      </PageLayout>
    </fieldset>
  );
}
