import { redirect } from "next/navigation";
import { OverviewPage } from "@/components/overview/overview-page.tsx";
import { hasRole } from "@/lib/protocol/roles.ts";
import { fetchOverviewIfQuick } from "../_server/overview.ts";
import { signedInPage } from "../_server/page.tsx";

export const metadata = { title: "Overview" };

export default function Page() {
  return signedInPage("/", async (caller, queries) => {
    if (!hasRole(caller, "viewer")) redirect("/preferences");
    await fetchOverviewIfQuick(queries);
    return <OverviewPage />;
  });
}
