import { signedInPage } from "@/app/_server/page.tsx";
import { OwnAccountPage } from "@/components/accounts/own-account-page.tsx";

export const metadata = { title: "Your account" };

export default function Page() {
  return signedInPage("/account", async (caller) => <OwnAccountPage caller={caller} />);
}
