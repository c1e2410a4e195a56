/** In milliseconds. Months and years have no fixed length, so they are not units here. */
export const UNITS = { seconds: 1000, minutes: 60_000, hours: 3_600_000, days: 86_400_000 };
export type Unit = keyof typeof UNITS;

const DURATION = /^P(?:(\d+)W|(?=\d|T\d)(?:(\d+)D)?(?:T(?=\d)(?:(\d+)H)?(?:(\d+)M)?(?:(\d+)S)?)?)$/;

/** The milliseconds in an ISO 8601 duration, such as "PT1H30M". */
export function readDuration(text: string): number | undefined {
  const amounts = DURATION.exec(text)?.slice(1);
  const sizes = [7 * UNITS.days, UNITS.days, UNITS.hours, UNITS.minutes, UNITS.seconds];
  return amounts && sizes.reduce((sum, size, index) => sum + size * Number(amounts[index] ?? 0), 0);
}

/** The largest unit that measures a duration exactly. */
export function splitDuration(milliseconds: number): { amount: number; unit: Unit } {
  const exact = (unit: Unit) => milliseconds > 0 && milliseconds % UNITS[unit] === 0;
  const unit = (["days", "hours", "minutes"] as const).find(exact) ?? "seconds";
  return { amount: milliseconds / UNITS[unit], unit };
}

export function writeDuration(milliseconds: number): string {
  const { amount, unit } = splitDuration(milliseconds);
  return unit === "days" ? `P${amount}D` : `PT${amount}${unit.charAt(0).toUpperCase()}`;
}
