import { Message } from "@/components/ui/message-page.tsx";

export default function Forbidden() {
  return <Message title="You don't have access to this page">Ask an admin if you need it.</Message>;
}
