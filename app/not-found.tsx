import { ErrorLayout, NotFoundPage } from "@/components/shell/error-pages.tsx";

export default function UnknownPage() {
  return (
    <ErrorLayout>
      <NotFoundPage />
    </ErrorLayout>
  );
}
