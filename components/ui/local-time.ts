/** Formats a date in the browser's time zone, for a `datetime-local` input. */
export function localTime(date: Date): string {
  const shifted = new Date(date.getTime() - date.getTimezoneOffset() * 60_000);
  return shifted.toISOString().slice(0, 19).replace(/:00$/, "");
}

export function zoneName(date: Date): string {
  const format = new Intl.DateTimeFormat("en", { timeZoneName: "longOffset" });
  const offset = format.formatToParts(date).find(({ type }) => type === "timeZoneName")?.value;
  const { timeZone } = format.resolvedOptions();
  return timeZone === "UTC" ? timeZone : `${timeZone} (${offset?.replace("GMT", "UTC")})`;
}

const HOUR = 3_600_000;

/**
 * The moment for a local time, or undefined if the clocks skip that time. Where they repeat it, it
 * is the first, unless `edited` is close by and has the other offset.
 */
export function readLocalTime(text: string, edited?: Date): Date | undefined {
  const first = new Date(text);
  const isRight = (date: Date) => localTime(date).slice(0, 16) === text.slice(0, 16);
  if (Number.isNaN(first.getTime()) || !isRight(first)) return undefined;
  if (!edited || !(Math.abs(edited.getTime() - first.getTime()) < 12 * HOUR)) return first;
  const second = new Date(
    first.getTime() + (edited.getTimezoneOffset() - first.getTimezoneOffset()) * 60_000,
  );
  return isRight(second) ? second : first;
}
