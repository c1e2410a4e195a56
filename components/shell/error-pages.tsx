import type { ReactNode } from "react";
import { Brand } from "../ui/brand.tsx";
import { MessagePage } from "../ui/message-page.tsx";

export function ForbiddenPage() {
  return (
    <MessagePage title="You don't have access to this page">
      Ask an admin if you need it.
    </MessagePage>
  );
}

/** For a host that has no `signInUrl`. */
export function SignedOutPage() {
  return (
    <MessagePage title="You are not signed in">
      Sign in to the application, and open this page again.
    </MessagePage>
  );
}

export function NotFoundPage() {
  return (
    <MessagePage title="There is nothing here">
      The address may be mistyped, or what it pointed to is no longer declared.
    </MessagePage>
  );
}

export function WrongAddressPage({ reason }: { reason: string }) {
  return <MessagePage title="This address is wrong">{reason}</MessagePage>;
}

export function FailedPage() {
  return (
    <MessagePage title="This page could not be loaded">
      Nothing was changed. Reload to try again. If it keeps failing, the server's log has the cause.
    </MessagePage>
  );
}

/** The layout around an error that has no sidebar. */
export function ErrorLayout({ children }: { children: ReactNode }) {
  return (
    <main>
      <div className="flex justify-center px-5 pt-8">
        <Brand />
      </div>
      {children}
    </main>
  );
}
