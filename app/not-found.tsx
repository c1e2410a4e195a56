import { NotFoundPage } from "@/components/shell/error-pages.tsx";

export default function UnknownPage() {
  return (
    <main>
      <NotFoundPage />
    </main>
  );
}
