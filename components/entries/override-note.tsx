import { useQuery } from "@tanstack/react-query";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { useTranslator } from "../provider/language.tsx";
import { useEditor } from "./editor-context.ts";

/** Before a value is saved for many owners, this says how many of them it won't reach. */
export function OverrideNote({ entryKey: key }: { entryKey: string }) {
  const t = useTranslator();
  const {
    layer: { registry, group },
    isInherited,
  } = useEditor();
  const { data: owners } = useQuery({
    ...useDialboard().queries.overrideCount({ registry, group, key }),
    enabled: isInherited,
  });
  if (!isInherited || !owners) return null;
  return <p className="text-muted text-sm">{t("entry.overridden", { count: owners })}</p>;
}
