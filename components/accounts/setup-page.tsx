import type { SetupStatus } from "@/lib/shared/protocol/page-replies.ts";
import { Link } from "../provider/link.tsx";
import { InLanguage } from "../ui/in-language.tsx";
import { SignedOutLayout } from "../ui/signed-out-layout.tsx";
import { SetupForm } from "./setup-form.tsx";

type SetupProps = SetupStatus & { token: string };

/** Its reader becomes an admin, so it is in English. */
export function SetupPage(props: SetupProps) {
  return (
    <InLanguage own={false}>
      <Setup {...props} />
    </InLanguage>
  );
}

function Setup({ token, needed, valid }: SetupProps) {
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
      <Link to="/sign-in" className="link">
        Go to sign-in
      </Link>
    </SignedOutLayout>
  );
}
