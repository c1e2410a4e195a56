import { Empty } from "../ui/empty.tsx";
import { Page } from "../ui/page-layout.tsx";

/** Stands in for a page that needs the overview, until that has arrived. */
export function Checking({ title }: { title: string }) {
  return (
    <Page title={title}>
      <div role="status" className="mt-2">
        <Empty title="Checking the stored values…">
          With many owners, this takes a while after a restart. The other pages work meanwhile.
        </Empty>
      </div>
    </Page>
  );
}
