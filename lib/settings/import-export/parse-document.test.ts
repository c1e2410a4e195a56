import fc from "fast-check";
import { expect, test } from "vitest";
import { parse, stringify } from "yaml";
import { parseDocument } from "./parse-document.ts";

const read = (text, format) => parseDocument(Buffer.from(text), format);
const numbers = Array.from({ length: 350 }, (_, n) => n);

test("JSON is read as JSON.parse reads it, and refused where that refuses it", async () => {
  await fc.assert(
    fc.asyncProperty(
      fc.json(),
      fc.nat(),
      fc.constantFrom("", ...'{}[]:"\\-.e0x'),
      async (json, at, sign) => {
        const index = at % (json.length + 1);
        const text = `{"format": 1, "v": ${json.slice(0, index)}${sign}${json.slice(index)}}`;
        const ours = await read(text.toWellFormed(), "json").catch((error) => error.messageCode);
        if (["inexact_number", "repeated_key"].includes(ours)) return;
        const theirs = await Promise.resolve(text.toWellFormed())
          .then(JSON.parse)
          .catch(() => "file_syntax");
        expect(JSON.stringify(ours)).toBe(JSON.stringify(theirs));
      },
    ),
    { numRuns: 500 },
  );
});

test.each(["block", "flow"])("long YAML collections in %s style are read whole", async (style) => {
  const repeated = { list: numbers };
  const owners = Object.fromEntries(
    numbers.map((n) => [`o${n}`, n % 120 === 110 ? repeated : { n }]),
  );
  const document = { format: 1, owners, after: repeated };
  const text = `%YAML 1.2\n---\n${stringify(document, { collectionStyle: style })}`;
  expect(text).toContain("*a1");
  expect(await read(text, "yaml")).toEqual(document);
  const commented = text.replaceAll("\n  o", "\n  # Another owner\n\n  o");
  expect(await read(commented, "yaml")).toEqual(parse(commented));
});

test.each([
  ["o3: 1", "repeated_key"],
  ["new: *nothing", "yaml_unknown_anchor"],
  ["new: 12345678901234567890", "inexact_number"],
  ["new: a: b", "file_syntax"],
  [" new: 1", "file_syntax"],
  ["<<: {}", "yaml_merge"],
])("%s far down in a long YAML mapping is refused with its line", async (line, messageCode) => {
  const lines = ["format: 1", "owners:", ...numbers.map((n) => `  o${n}: {}`)];
  lines[299] = `  ${line}`;
  await expect(read(lines.join("\n"), "yaml")).rejects.toMatchObject({
    messageCode,
    message: expect.stringMatching(/\b300\b/),
  });
});
