import { readFileSync } from "node:fs";
import { join } from "node:path";
import { globSync } from "tinyglobby";
import { expect, test } from "vitest";
import { forbiddenImports } from "../scripts/check-imports.mjs";
import { ROOT } from "../scripts/checkout.mjs";
import { packedCode } from "./packed-code.ts";

const read = (file) => readFileSync(join(ROOT, file), "utf8");
const SOURCES = globSync("{app,components,lib}/**/*.{ts,tsx}", {
  cwd: ROOT,
  ignore: ["**/*.test*.ts", "lib/definitions"],
});
const matchesOf = (pattern) =>
  SOURCES.flatMap((file) => [...read(file).matchAll(pattern)].map(([, name]) => ({ file, name })));

test("one type name means one thing", () => {
  const types = matchesOf(/^(?:export )?(?:interface|type|class) (\w+)/gm);
  expect(types.length).toBeGreaterThan(100);
  const builtIn = ["Request", "Response", "Headers", "Location", "Storage", "Selection", "Event"];
  const clashes = types.filter(
    ({ name, file }) =>
      builtIn.includes(name) || types.some((other) => other.name === name && other.file !== file),
  );
  expect(clashes).toEqual([]);
});

test("errors get their sentences from the tables in lib/shared/errors", () => {
  expect(
    matchesOf(/new (DialboardError)\(/g)
      .map(({ file }) => file)
      .sort(),
  ).toEqual([
    "lib/shared/errors/error-factory.ts",
    "lib/shared/errors/refusal.ts",
    // This rebuilds the server's error from its reply.
    "lib/shared/protocol/read-reply.ts",
  ]);
});

test("imports run one way, in the order of scripts/layout.mjs", () => {
  const forbidden = SOURCES.flatMap((file) =>
    forbiddenImports(file, read(file)).map((name) => `${file} imports ${name}`),
  );
  expect(forbidden).toEqual([]);
});

test.each([
  ["lib/store/a.ts", "../settings/project.ts"],
  ["lib/store/rows/a.ts", "../../api/router.ts"],
  ["lib/store/a.ts", "../index.ts"],
  ["lib/browser/client/a.ts", "../../store/tables.ts"],
  ["lib/browser/pages/a.ts", "node:fs"],
  ["lib/api/a.ts", "react"],
  ["lib/settings/a.ts", "../store/rows/layer-names.ts"],
  ["lib/settings/a.ts", "../shared/protocol/grants.ts"],
  ["lib/api/routes/a.ts", "../../store/rows/value-rows.ts"],
  ["lib/api/a.ts", "@/components/ui/button.tsx"],
  ["lib/unlisted/a.ts", "../shared/json/json.ts"],
  ["components/history/a.ts", "../entries/editor.tsx"],
  ["components/forms/widgets/a.ts", "../../shell/shell.tsx"],
  ["components/ui/a.ts", "next/link"],
  ["components/ui/a.ts", "@/components/shell/shell.tsx"],
  ["components/entries/a.ts", "@/lib/store/tables.ts"],
  ["app/a.ts", "@/lib/runtime/server/create-server.ts"],
])("%s may not import %s", (file, name) => {
  expect(forbiddenImports(file, `import type { A } from "${name}";`)).toEqual([name]);
});

test("no source packs declarations or spreads, or hides `any` in Object(x)", () => {
  const files = globSync("{app,bench,components,lib,scripts}/**/*.{ts,tsx,mjs,cjs}", {
    cwd: ROOT,
    // A migration is never edited once it is released.
    ignore: ["lib/store/migrations"],
  });
  expect(files.length).toBeGreaterThan(SOURCES.length);
  expect(files.flatMap((file) => packedCode(file, read(file)))).toEqual([]);
}, 60_000);

test.each([
  "const [a, b] = [1, 2];",
  "let [a, { b }] = [1, c] as const;",
  "const { a, b } = { a: 1, b: 2 };",
  "Object(error).code;",
  "const a = { ...{ b, c }, d };",
  "const a = [...([1, 2] as const), 3];",
  "const a = <A {...{ b, c }} />;",
])("%s is packed", (code) => {
  expect(packedCode("a.tsx", code)).toHaveLength(1);
});

test.each([
  "[a, b] = [b, a];",
  "const [a, b] = await Promise.all([c, d]);",
  "const [first, ...rest] = [...a, b];",
  "Object.keys(a);",
  "const a = { ...b, ...(c && { c }) };",
  "const a = [...[b].flat(), ...(c ? [c] : [])];",
  "// const [a, b] = [1, 2];",
])("%s is not packed", (code) => {
  expect(packedCode("a.tsx", code)).toEqual([]);
});
