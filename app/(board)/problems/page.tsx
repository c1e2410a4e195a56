import { serverQueries } from "@/app/_server/api.ts";
import { signedInPage } from "@/app/_server/page.tsx";
import { ProblemsPage } from "@/components/overview/problems-page.tsx";
import { hasRole } from "@/lib/model/roles.ts";

export const metadata = { title: "Problems" };

export default function Page() {
  return signedInPage("/problems", async (caller, queries) => {
    await queries.fetchQuery(serverQueries.overview());
    return <ProblemsPage canPurge={hasRole(caller, "operator")} />;
  });
}
