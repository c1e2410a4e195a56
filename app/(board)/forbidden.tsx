import { MessagePage } from "@/components/ui/message-page.tsx";

export default function Forbidden() {
  return (
    <MessagePage title="You don't have access to this page">
      Ask an admin if you need it.
    </MessagePage>
  );
}
