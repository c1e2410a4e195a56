import { useQuery } from "@tanstack/react-query";
import { count } from "@/lib/text/format-text.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { useEditor } from "./editor-context.ts";

/** Before a value is saved for many owners, this says how many of them it won't reach. */
export function OverrideNote({ entryKey: key }: { entryKey: string }) {
  const {
    layer: { registry, group },
    isInherited,
  } = useEditor();
  const { data: owners } = useQuery({
    ...useDialboard().queries.overrideCount({ registry, group, key }),
    enabled: isInherited,
  });
  if (!isInherited || !owners) return null;
  return (
    <p className="text-muted text-sm">{`${count(owners, "owner keeps", "owners keep")} a value of their own.`}</p>
  );
}
