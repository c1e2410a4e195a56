import type { ReactNode } from "react";

export const metadata = { title: "My site" };

export default function Layout({ children }: { children: ReactNode }) {
  return (
    <html lang="en">
      <body>{children}</body>
    </html>
  );
}
