import { redirect } from "next/navigation";
import { SignInForm } from "@/components/accounts/sign-in-form.tsx";
import { Doorway } from "@/components/shell/doorway.tsx";
import { Notice } from "@/components/ui/notice.tsx";
import { localPath } from "@/lib/client/links.ts";
import { currentCaller, serverApi } from "../_server/api.ts";
import { firstParams, type SearchParams } from "../_server/page.tsx";

export const metadata = { title: "Sign in" };

export default async function Page({ searchParams }: { searchParams: SearchParams }) {
  const next = localPath((await firstParams(searchParams)).next);
  if (await currentCaller()) redirect(next);
  const { needed } = await serverApi.setupStatus("");
  return (
    <Doorway title="Welcome back">
      {needed && (
        <Notice tone="info">
          There is no admin yet. Open the one-time link that the server printed when it started.
        </Notice>
      )}
      <SignInForm onDone={next} />
    </Doorway>
  );
}
