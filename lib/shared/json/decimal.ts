/** A number as it is written in decimal: `digits` × 10^`exponent`. */
interface Decimal {
  digits: bigint;
  exponent: number;
}

function toDecimal(value: number | string): Decimal {
  const [mantissa = "0", power = "0"] = String(value).toLowerCase().split("e");
  const [whole = "0", fraction = ""] = mantissa.split(".");
  return { digits: BigInt(whole + fraction), exponent: Number(power) - fraction.length };
}

function toCommonScale(a: number | string, b: number | string): [bigint, bigint] {
  const x = toDecimal(a);
  const y = toDecimal(b);
  const exponent = Math.min(x.exponent, y.exponent);
  const scale = (decimal: Decimal) => decimal.digits * 10n ** BigInt(decimal.exponent - exponent);
  return [scale(x), scale(y)];
}

/** Uses decimal arithmetic, so that 0.07 is a multiple of 0.01. With floats it is not. */
export function isMultipleOf(value: number, step: number): boolean {
  const [scaledValue, scaledStep] = toCommonScale(value, step);
  return scaledValue % scaledStep === 0n;
}

/** Compares two decimal numbers exactly, as `Array.prototype.sort` expects. */
export function compareDecimals(a: number | string, b: number | string): number {
  const [x, y] = toCommonScale(a, b);
  return Number(x > y) - Number(x < y);
}
