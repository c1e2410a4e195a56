"use client";

import Form from "@rjsf/core";
import type { RJSFSchema } from "@rjsf/utils";
import validator from "@rjsf/validator-ajv8";

/** The same four kinds of field as the benchmark's entries. */
const KINDS: RJSFSchema[] = [
  { type: "boolean", default: true },
  { type: "integer", minimum: 0, default: 1 },
  { type: "string", minLength: 1, maxLength: 200, default: "Text 2" },
  { type: "string", enum: ["low", "medium", "high"], default: "low" },
];

export function StockForm({ from, fields }: { from: number; fields: number }) {
  const numbers = Array.from({ length: fields }, (_, n) => from + n);
  const properties = Object.fromEntries(
    numbers.map((n) => [`e${n}`, { ...KINDS[n % 4], title: `Setting ${n}` }]),
  );
  return (
    <Form schema={{ type: "object", properties }} validator={validator} liveValidate="onChange" />
  );
}
