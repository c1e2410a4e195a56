import { serverApi } from "@/app/_server/api.ts";
import { signedInPage } from "@/app/_server/page.tsx";
import { DiscoveryPage } from "@/components/inspector/discovery-page.tsx";

export const metadata = { title: "Discovery" };

export default function Page() {
  return signedInPage("/discovery", async () => (
    <DiscoveryPage report={await serverApi.discovery()} />
  ));
}
