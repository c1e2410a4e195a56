"use client";

import { useQuery } from "@tanstack/react-query";
import { useState } from "react";
import type { Problem } from "@/lib/shared/protocol/replies.ts";
import { PreviewDialog } from "../history/preview-dialog.tsx";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { Empty } from "../ui/empty.tsx";
import { PageLayout } from "../ui/page-layout.tsx";
import { ProblemList } from "./problem-list.tsx";
import { ScanPending } from "./scan-pending.tsx";

export function ProblemsPage({ canPurge }: { canPurge: boolean }) {
  const { api, queries } = useDialboard();
  const problems = useQuery(queries.overview()).data?.problems;
  const [purging, setPurging] = useState<Problem>();
  const [status, setStatus] = useState("");
  if (!problems) return <ScanPending title="Problems" />;
  return (
    <PageLayout
      title="Problems"
      description="What is declared or stored, but can't be used. Nothing is deleted unless you purge it."
    >
      <div className="mt-2 pb-10">
        <p role="status" className="text-good text-sm not-empty:pb-3">
          {status}
        </p>
        {problems.length > 0 ? (
          <ProblemList problems={problems} onPurge={canPurge ? setPurging : undefined} />
        ) : (
          <Empty title="No problems">
            Every definition file loaded, and every stored value fits its schema.
          </Empty>
        )}
      </div>
      {purging && (
        <PreviewDialog
          title={`Purge ${purging.key}?`}
          run={(options) => api.purge(purging, options)}
          onDone={setStatus}
          onClose={() => setPurging(undefined)}
        />
      )}
    </PageLayout>
  );
}
