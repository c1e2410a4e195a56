import { MessagePage } from "../ui/message-page.tsx";

export function ForbiddenPage() {
  return (
    <MessagePage title="You don't have access to this page">
      Ask an admin if you need it.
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
