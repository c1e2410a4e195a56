import Link from "next/link";
import { SetupForm } from "@/components/accounts/setup-form.tsx";
import { SignedOutLayout } from "@/components/shell/signed-out-layout.tsx";
import { serverApi } from "../_server/api.ts";
import { firstParams, type SearchParams } from "../_server/page.tsx";

export const metadata = { title: "Create the first admin" };

export default async function Page({ searchParams }: { searchParams: SearchParams }) {
  const { token = "" } = await firstParams(searchParams);
  const { needed, valid } = await serverApi.setupStatus(token);
  if (valid) {
    return (
      <SignedOutLayout title="Create the first admin">
        <p className="text-muted">This account can change everything, and add other people.</p>
        <SetupForm token={token} />
      </SignedOutLayout>
    );
  }
  return (
    <SignedOutLayout title="This link no longer works">
      <p className="text-muted">
        {needed
          ? "It is incomplete, or more than a day old. Restart the server to get a new one."
          : "The first admin has been created."}
      </p>
      <Link href="/sign-in" className="link">
        Go to sign-in
      </Link>
    </SignedOutLayout>
  );
}
