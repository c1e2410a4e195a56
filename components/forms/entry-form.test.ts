import fc from "fast-check";
import { createElement as h, Suspense } from "react";
import { prerender } from "react-dom/static";
import { expect, test, vi } from "vitest";
import { normalizeSchema } from "@/lib/schema/normalize.ts";
import { anySchema, anyValue } from "../../test/arbitrary-schemas.ts";
import { EntryForm } from "./entry-form.tsx";
import { HostContext } from "./form-context.ts";
import { waitForValidator } from "./use-checker.ts";

async function render(schema, value, host = {}, ui = undefined) {
  const edit = vi.fn();
  const onError = vi.fn();
  const entry = { key: "e", title: "E", schema: normalizeSchema(schema), ui };
  function Row() {
    waitForValidator();
    return h(EntryForm, { entry, id: "e", value, edit, issues: [], disabled: false });
  }
  const page = h(HostContext, { value: host }, h(Suspense, null, h(Row)));
  const html = await new Response((await prerender(page, { onError })).prelude).text();
  expect([onError.mock.calls, edit.mock.calls]).toEqual([[], []]);
  return html;
}

test("any schema gets a form for any value, and rendering edits nothing", async () => {
  vi.spyOn(console, "warn").mockImplementation(() => {});
  await fc.assert(
    fc.asyncProperty(anySchema, anyValue, async (schema, value) => {
      expect(await render(schema, value)).toContain("data-form");
    }),
  );
});

test.each([
  ["itself", { $ref: "#" }],
  ["itself as a required field", { properties: { a: { $ref: "#" } }, required: ["a"] }],
  [
    "thirty definitions that all refer to each other",
    {
      $ref: "#/$defs/0",
      $defs: Object.fromEntries(
        Array.from({ length: 30 }, (_, n, all = [...Array(30).keys()]) => [
          n,
          { properties: Object.fromEntries(all.map((to) => [to, { $ref: `#/$defs/${to}` }])) },
        ]),
      ),
    },
  ],
])("a schema that refers to %s gets a form", async (_, schema) => {
  expect(await render(schema, {})).toContain("data-form");
});

test("a widget gets the schema of its value, and a registry whose validator works", async () => {
  const size = { type: "string", enum: ["s", "m"] };
  const schema = { properties: { size: { $ref: "#/$defs/size" } }, $defs: { size } };
  const SelectWidget = vi.fn(() => null);
  await render(schema, { size: "m" }, { widgets: { SelectWidget } });

  const [[props]] = SelectWidget.mock.calls;
  expect(props).toMatchObject({ schema: size, value: "m", label: "Size" });
  expect(props.options.enumOptions).toMatchObject([{ value: "s" }, { value: "m" }]);
  const { rootSchema, schemaUtils } = props.registry;
  expect(rootSchema).toEqual({ properties: { size } });
  const validator = schemaUtils.getValidator();
  expect(["s", "xl"].map((value) => validator.isValid(size, value))).toEqual([true, false]);
  expect(validator.validateFormData({ size: "xl" }, rootSchema).errorSchema).toEqual({
    size: { __errors: ['Must be "s" or "m"'] },
  });
});

test("ui:widget names a widget of the host's, and without one it is ignored", async () => {
  const schema = { type: "integer" };
  const ui = { "ui:widget": "stars" };
  const stars = ({ value }) => "★".repeat(value);
  expect(await render(schema, 3, { widgets: { stars } }, ui)).toContain("★★★");
  expect(await render(schema, 3, {}, ui)).toContain('value="3"');
});
