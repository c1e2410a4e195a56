import { Notice } from "../ui/notice.tsx";
import { SignedOutLayout } from "../ui/signed-out-layout.tsx";
import { ProviderLink } from "./provider-link.tsx";
import { SignInForm } from "./sign-in-form.tsx";

interface SignInPageProps {
  /** The path to open afterwards. */
  next: string;
  /** The name of the single sign-on provider, if there is one. */
  provider: string | null;
  /** Why the last single sign-on failed. */
  failure: string | undefined;
  needsAdmin: boolean;
}

export function SignInPage({ next, provider, failure, needsAdmin }: SignInPageProps) {
  return (
    <SignedOutLayout title="Welcome back">
      {needsAdmin && (
        <Notice tone="info">
          There is no admin yet. Open the one-time link that the server has printed.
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
