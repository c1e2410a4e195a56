import { useTranslator } from "../provider/language.tsx";
import { useHydrated } from "./use-hydrated.ts";

/** A timestamp or its date, in the reader's language and the browser's time zone. The server renders it in UTC. */
export function Time({
  at,
  dayOnly,
  withZone,
}: {
  at: string;
  dayOnly?: boolean;
  withZone?: boolean;
}) {
  const t = useTranslator();
  const clockStyle = withZone ? "long" : "medium";
  const timeStyle = dayOnly ? undefined : clockStyle;
  const utc = dayOnly ? at.slice(0, 10) : `${at.slice(0, 19).replace("T", " ")} UTC`;
  return (
    <time dateTime={at} title={at}>
      {useHydrated()
        ? new Date(at).toLocaleString(t.locale, { dateStyle: "medium", timeStyle })
        : utc}
    </time>
  );
}
