const EARLIEST = Date.parse("0001-01-01T00:00:00Z");
const LATEST = Date.parse("9999-12-31T23:59:59.999Z");

/** Outside the years 1 to 9999, ISO text neither sorts nor is understood by PostgreSQL. */
export function isoTime(time: string | Date = new Date()): string {
  return new Date(Math.min(Math.max(new Date(time).getTime(), EARLIEST), LATEST)).toISOString();
}

export function secondsFromNow(seconds: number): string {
  return isoTime(new Date(Date.now() + seconds * 1000));
}

/** NaN if the time can't be read. `Date.parse` alone would find a date in almost any text. */
function millisecondsOf(time: string | Date): number {
  return time instanceof Date || /^\d{4}-\d\d-\d\d/.test(time) ? +new Date(time) : Number.NaN;
}

/** A time that can't be read counts as past, so that nothing stays valid for ever by it. */
export const isInFuture = (time: string | Date) => millisecondsOf(time) > Date.now();
