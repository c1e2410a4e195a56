import { serverQueries } from "@/app/_server/api.ts";
import { signedInPage } from "@/app/_server/page.tsx";
import { TokensPage } from "@/components/accounts/tokens-page.tsx";

export const metadata = { title: "API tokens" };

export default function Page() {
  return signedInPage("/tokens", async (_, queries) => {
    await queries.fetchQuery(serverQueries.tokens());
    return <TokensPage />;
  });
}
