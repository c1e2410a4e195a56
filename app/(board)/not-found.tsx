import { Message } from "@/components/ui/message-page.tsx";

export default function NotFound() {
  return (
    <Message title="There is nothing here">
      The address may be mistyped, or what it pointed to is no longer declared.
    </Message>
  );
}
