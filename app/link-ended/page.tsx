import { SignedOutLayout } from "@/components/shell/signed-out-layout.tsx";

export const metadata = { title: "Link ended" };

export default function Page() {
  return (
    <SignedOutLayout title="This link has ended">
      <p className="text-muted">
        It works once, and only for a short time. To see your preferences, open them again from the
        application that sent you here.
      </p>
    </SignedOutLayout>
  );
}
