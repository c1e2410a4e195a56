import { diffJson } from "@/lib/json/diff.ts";
import type { Json } from "@/lib/json/json.ts";
import { formatPath } from "@/lib/json/path.ts";
import { count, shorten } from "@/lib/text/format-text.ts";
import { describeValue } from "./describe-value.ts";

interface DifferencesProps {
  before: Json | undefined;
  after: Json | undefined;
  schema?: Json;
  labels?: [before: string, after: string];
}

const MAX_ROWS = 50;

/** The parts in which two values differ, side by side. */
export function Differences({
  before,
  after,
  schema,
  labels = ["Before", "After"],
}: DifferencesProps) {
  const whole = [{ path: [], before, after }];
  const isFlat = [before, after].every(
    (v) => Array.isArray(v) && v.length < 9 && v.every((item) => typeof item !== "object"),
  );
  const found = isFlat ? whole : diffJson(before, after);
  const rows = found.length > 0 ? found : whole;
  return (
    <div className="space-y-1.5 text-sm">
      {rows.slice(0, MAX_ROWS).map(({ path, ...sides }) => (
        <div key={formatPath(path)}>
          {path.length > 0 && <code className="wrap-anywhere text-muted">{formatPath(path)}</code>}
          <dl className="grid grid-cols-2 gap-3">
            {[sides.before, sides.after].map((value, side) => (
              <div key={labels[side]} className="flex gap-x-2 max-sm:flex-col">
                <dt className="shrink-0 text-muted">{labels[side]}</dt>
                <dd className="wrap-anywhere min-w-0">
                  {shorten(describeValue(value, path.length === 0 ? schema : undefined), 2000)}
                </dd>
              </div>
            ))}
          </dl>
        </div>
      ))}
      {rows.length > MAX_ROWS && (
        <p className="text-muted">And {count(rows.length - MAX_ROWS, "more difference")}.</p>
      )}
    </div>
  );
}
