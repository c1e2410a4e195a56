import { redirect } from "next/navigation";
import { OverviewPage } from "@/components/overview/overview-page.tsx";
import { hasRole } from "@/lib/model/roles.ts";
import { serverQueries } from "../_server/api.ts";
import { signedInPage } from "../_server/page.tsx";

export const metadata = { title: "Overview" };

export default function Page() {
  return signedInPage("/", async (caller, queries) => {
    if (!hasRole(caller, "viewer")) redirect("/preferences");
    await queries.fetchQuery(serverQueries.overview());
    return <OverviewPage />;
  });
}
