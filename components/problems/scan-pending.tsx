import { Empty } from "../ui/empty.tsx";
import { PageLayout } from "../ui/page-layout.tsx";

/** A placeholder for pages that need the overview, shown until it has loaded. */
export function ScanPending({ title }: { title: string }) {
  return (
    <PageLayout title={title}>
      <div role="status" className="mt-2">
        <Empty title="Checking the stored values…">
          With many different values, this takes a while after a restart. The other pages work
          meanwhile.
        </Empty>
      </div>
    </PageLayout>
  );
}
