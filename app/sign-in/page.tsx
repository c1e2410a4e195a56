import { redirect } from "next/navigation";
import { ProviderLink } from "@/components/accounts/provider-link.tsx";
import { SignInForm } from "@/components/accounts/sign-in-form.tsx";
import { SignedOutLayout } from "@/components/shell/signed-out-layout.tsx";
import { Notice } from "@/components/ui/notice.tsx";
import { own } from "@/lib/json/json.ts";
import { localPath } from "@/lib/pages/page-urls.ts";
import { SSO_FAILURES } from "@/lib/protocol/sso-failures.ts";
import { currentCaller, serverApi } from "../_server/api.ts";
import { firstParams, type SearchParams } from "../_server/page.tsx";

export const metadata = { title: "Sign in" };

export default async function Page({ searchParams }: { searchParams: SearchParams }) {
  const query = await firstParams(searchParams);
  const next = localPath(query.next);
  const caller = await currentCaller();
  if (caller && !caller.link) redirect(next);
  const provider = await serverApi.providerName();
  const failure = own(SSO_FAILURES, query.failure ?? "");
  const { needed } = await serverApi.setupStatus("");
  return (
    <SignedOutLayout title="Welcome back">
      {needed && (
        <Notice tone="info">
          There is no admin yet. Open the one-time link that the server printed when it started.
        </Notice>
      )}
      {failure && (
        <Notice tone="danger" role="alert">
          {failure}
        </Notice>
      )}
      {provider && <ProviderLink name={provider} next={next} />}
      <SignInForm onDone={next} />
    </SignedOutLayout>
  );
}
