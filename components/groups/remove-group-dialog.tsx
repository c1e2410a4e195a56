import type { GroupRemoval } from "@/lib/shared/protocol/replies.ts";
import { PreviewDialog } from "../history/preview-dialog.tsx";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { Differences } from "../values/differences.tsx";

interface RemoveProps {
  registry: string;
  group: string;
  title: string;
  /** The title of the group that takes its owners, if there is one. */
  heir: string | undefined;
  onDone(): void;
  onClose(): void;
}

export function RemoveGroupDialog({ registry, group, title, heir, onDone, onClose }: RemoveProps) {
  const { api } = useDialboard();
  const explain = ({ inherits }: GroupRemoval) => (
    <section aria-label="What its owners will inherit" className="space-y-2.5">
      <p>
        {heir === undefined
          ? "Its owners will be in no group, and its inner groups at the top."
          : `Its owners and inner groups will be in ${heir}.`}{" "}
        {inherits.length === 0
          ? "They inherit the same values as now."
          : "Unless they have values of their own, they will then get:"}
      </p>
      {inherits.map(({ key, title: name, before, after, secret, inheritsSecret }) => (
        <div key={key} className="rounded-md bg-side p-3">
          <p className="font-medium">{name}</p>
          {secret ? (
            <p className="text-muted text-sm">
              {inheritsSecret
                ? "The secret from the layer above."
                : "No secret: no layer above has one."}
            </p>
          ) : (
            <Differences before={before} after={after} labels={["Now", "Then"]} />
          )}
        </div>
      ))}
    </section>
  );
  return (
    <PreviewDialog
      title={`Remove ${title}?`}
      run={(options) => api.removeGroup(registry, group, options)}
      confirm="Remove"
      explain={explain}
      onDone={onDone}
      onClose={onClose}
    />
  );
}
