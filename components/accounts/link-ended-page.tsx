import { SignedOutLayout } from "../ui/signed-out-layout.tsx";

export function LinkEndedPage() {
  return (
    <SignedOutLayout title="This link has expired">
      <p className="text-muted">
        It works once, and only for a short time. To see your preferences, open them again from the
        application that sent you here.
      </p>
    </SignedOutLayout>
  );
}
