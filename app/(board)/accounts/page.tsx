import { serverQueries } from "@/app/_server/api.ts";
import { signedInPage } from "@/app/_server/page.tsx";
import { AccountsPage } from "@/components/accounts/accounts-page.tsx";

export const metadata = { title: "Accounts" };

export default function Page() {
  return signedInPage("/accounts", async (caller, queries) => {
    await queries.fetchInfiniteQuery(serverQueries.accounts(""));
    return <AccountsPage caller={caller} />;
  });
}
