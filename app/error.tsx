"use client";
import { ErrorLayout, FailedPage } from "@/components/shell/error-pages.tsx";

export default function ErrorPage() {
  return (
    <ErrorLayout>
      <FailedPage />
    </ErrorLayout>
  );
}
