import { defineSettings, field } from "dialboard";
import { z } from "zod";

const forms = defineSettings("forms", { title: "Form cases" });
const add = (name, schema, value, more = {}) =>
  forms.entry(name, { schema, default: value, ...more });
const object = (properties, more = {}) => ({ type: "object", properties, ...more });
const [text, integer] = [{ type: "string" }, { type: "integer" }];

add("optional", object({ a: integer, b: { ...text, default: "injected" } }), { a: 1 });
add("greeting", z.string(), "Hi");
add("proxy", z.object({ proxy: z.object({ host: z.string() }).nullable(), n: z.int() }), {
  proxy: null,
  n: 1,
});
add("nullable", z.string().nullable(), "Hi");
add("ratio", z.number(), 1.5);
add("moment", z.object({ at: field.dateTime(), n: z.int() }), {
  at: "2025-01-01T12:00:00.250-05:00",
  n: 1,
});
add("weights", field.map(z.int()), { "a.com": 1 });
add("pair", z.tuple([z.string(), z.number()]), ["", 0]);
add("date", z.date(), null);
add("awkward", object({ lines: text, n: integer }), { n: 1 });
add("partly", object({ name: text, extra: {} }), { name: "a", extra: { deep: [1] } });
add("mixed", { type: ["string", "integer", "array"], items: text }, "one");
add(
  "tree",
  object({ name: text, children: { type: "array", items: { $ref: "#" } } }, { required: ["name"] }),
  { name: "root" },
);
add(
  "conditional",
  object(
    { mode: { enum: ["off", "on"] } },
    {
      if: object({ mode: { const: "on" } }),
      then: object({ level: integer }, { required: ["level"] }),
    },
  ),
  { mode: "off" },
);
add(
  "patterns",
  { patternProperties: { "^s_": text, "^n_": integer }, additionalProperties: false },
  {},
);
add(
  "range",
  z.object({ low: z.int(), high: z.int() }).refine(({ low, high }) => low <= high, {
    path: ["high"],
    error: "Must not be below the low end",
  }),
  { low: 1, high: 2 },
);
add(
  "large",
  z.array(z.object({ name: z.string(), size: z.int().max(1000) })),
  Array.from({ length: 300 }, (_, size) => ({ name: `row ${size}`, size })),
);
add("markup", z.string(), "<b>bold</b>", {
  title: "<i>Markup</i>",
  description: "<img src=x onerror=alert(1)>",
});
add("hidden", z.string(), "hidden-default-marker", { readable: false });
add("two_lines", z.string(), "x\ny");
add("timeout", z.union([field.duration(), z.literal("never")]), "never");
add(
  "loose",
  z.object({
    code: z.string().regex(/^[a-z]+$/i),
    tags: z.array(z.string()).readonly(),
    n: z.int().max(5),
  }),
  { code: "ABC", tags: ["a"], n: 1 },
);
add("old", z.int(), 1, { deprecated: "Use ratio instead." });
add("wait", field.duration(), "PT30S");
add(
  "account",
  z.object({ name: z.string(), pem: z.string() }),
  { name: "", pem: "" },
  { secret: true },
);
add("order", field.map(z.int()), { a: 1, b: 2 });
add(
  "script",
  field.longText(),
  `${"# A line that stays.\n".repeat(200)}if ok:\n  pay("example.com")\n`,
);
