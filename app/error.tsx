"use client";
import { FailedPage } from "@/components/shell/error-pages.tsx";

export default function ErrorPage() {
  return (
    <main>
      <FailedPage />
    </main>
  );
}
