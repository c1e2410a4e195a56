"use client";

import { MessagePage } from "@/components/ui/message-page.tsx";

export default function ErrorPage() {
  return (
    <main>
      <MessagePage title="This page could not be loaded">
        Nothing was changed. Reload to try again. If it keeps failing, the server's log has the
        cause.
      </MessagePage>
    </main>
  );
}
