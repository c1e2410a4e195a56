import { issueMessage } from "@/lib/shared/errors/create-message.ts";
import type { Message } from "@/lib/shared/errors/message.ts";
import type { Json } from "@/lib/shared/json/json.ts";

export type DecimalMark = "." | ",";

export type ParsedText<T = Json> = { value: T } | { issue: Message };

/** `digits` is a number as JSON writes it. */
export function formatNumber(digits: string, mark: DecimalMark): string {
  return digits.replace(".", mark);
}

/** In Unicode, each script's digits are ten characters in a row, from zero to nine. */
function digitOf(character: string): string {
  const code = character.codePointAt(0) ?? 0;
  let before = 0;
  while (/\p{Nd}/u.test(String.fromCodePoint(code - before - 1))) before++;
  return String(before % 10);
}

/** Parses a typed number into plain digits, such as "-1234.50". Ambiguous input is an issue. */
export function parseDecimal(typed: string, mark: DecimalMark): ParsedText<string> {
  const other = mark === "." ? "," : ".";
  let text = typed
    .normalize("NFKC")
    .replace(/\p{Nd}/gu, digitOf)
    .replace(/\p{Bidi_Control}/gu, "")
    .replaceAll("٫", mark)
    .replaceAll("٬", "_")
    .trim()
    .replace("−", "-")
    .replace(/^\+(?!-)/, "");
  if (text === "") return { issue: issueMessage("enter_number") };

  const grouped = /^(-?[1-9]\d{0,2})((?:([ ,.'’_])\d{3})(?:\3\d{3})*)(?:([.,])(\d*))?$/.exec(text);
  const [, head = "", groups = "", separator, point, fraction] = grouped ?? [];
  const isOneGroup = groups.length === 4 && point === undefined;
  if (isOneGroup && separator === other) {
    // "1,000" means 1000 or 1.0 depending on the locale, and the browser's language may not be the
    // user's.
    const digits = groups.slice(1);
    const spellings = [head + digits, head + mark + digits];
    return { issue: issueMessage("ambiguous_number", { spellings }) };
  }
  if (grouped && separator !== point && !(isOneGroup && separator === mark)) {
    text = head + groups.replace(/\D/g, "") + (point ? `.${fraction}` : "");
  } else if (mark === ",") {
    text = text.replace(",", ".");
  }

  const [, sign, whole, decimals] = /^(-?)(\d*)(?:\.(\d*))?$/.exec(text) ?? [];
  if (!whole && !decimals) return { issue: issueMessage("not_number", { mark }) };
  const digits = (whole?.replace(/^0+/, "") || "0") + (decimals ? `.${decimals}` : "");
  return { value: /[1-9]/.test(digits) ? sign + digits : digits };
}

/** Like `parseDecimal`, with an optional exponent. Rejects numbers that a float would round. */
export function parseNumber(typed: string, mark: DecimalMark): ParsedText<number> {
  const [, mantissa = typed, exponent = ""] = /^(.+?)(e[+-]?\d{1,3})\s*$/i.exec(typed) ?? [];
  const decimal = parseDecimal(mantissa, mark);
  if ("issue" in decimal) return decimal;
  const value = Number(decimal.value + exponent);
  const significant = (digits: string) => digits.replace(/e.*|\D/g, "").replace(/^0+|0+$/g, "");
  if (Number.isFinite(value) && significant(String(value)) === significant(decimal.value)) {
    return { value };
  }
  return { issue: issueMessage("too_many_digits") };
}
