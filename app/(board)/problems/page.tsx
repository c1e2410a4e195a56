import { fetchOverviewIfQuick } from "@/app/_server/overview.ts";
import { signedInPage } from "@/app/_server/page.tsx";
import { ProblemsPage } from "@/components/problems/problems-page.tsx";
import { hasRole } from "@/lib/protocol/roles.ts";

export const metadata = { title: "Problems" };

export default function Page() {
  return signedInPage("/problems", async (caller, queries) => {
    await fetchOverviewIfQuick(queries);
    return <ProblemsPage canPurge={hasRole(caller, "operator")} />;
  });
}
