import { MessagePage } from "@/components/ui/message-page.tsx";

export default function NotFound() {
  return (
    <MessagePage title="There is nothing here">
      The address may be mistyped, or what it pointed to is no longer declared.
    </MessagePage>
  );
}
